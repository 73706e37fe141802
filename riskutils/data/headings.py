"""What exchanges, vendors and brokers call the columns of a price file.

Every entry is a heading as ``heading_key`` writes it. Where a tuple is ranked, the first wins.
"""


def words(text: str) -> tuple[str, ...]:
    """The entries of a list written as one text."""
    return tuple(text.split())


ADJUSTED_CLOSE = words("adjclose adjustedclose closeadj closeadjusted adjcloseprice adjusted")
CLOSE = words(
    "close closeprice closingprice closing clspric chclosingprice closelast closingindexvalue "
    "closeindexvalue eodcloseindexval closeunadjusted pxlast schlusskurs schluss clôture cierre"
)
# These stand for the close only when nothing better does, and some are tickers too.
CLOSE_SUBSTITUTES = words(
    "price settleprice settle settlementprice nav netassetvalue totalreturnsindex indexvalue "
    "last lastprice lasttradedprice ltp zuletzt dernier último kurs value level rate"
)
PRICE_RANK = ADJUSTED_CLOSE + CLOSE + CLOSE_SUBSTITUTES

BAR_FIELDS = words(
    "open high low volume openprice highprice lowprice opnpric hghpric lwpric pxopen pxhigh pxlow "
    "openindexvalue highindexvalue lowindexvalue eröffnung eröffn hoch tief volumen"
)
OTHER_FIELDS = BAR_FIELDS + words(
    "vol change chg pctchange return returns logreturn dailyreturn prevclose previousclose "
    "prvsclsgpric vwap wap avgprice averageprice turnover sharestraded totaltradedquantity "
    "tottrdqty ttltrdqnty ttltradgvol nooftrades noofshares trades dividend dividends stocksplits "
    "capitalgains openint openinterest oi marketcap bid ask pxvolume adjopen adjhigh adjlow "
    "adjvolume ntrvalue repurchaseprice saleprice"
)
FIELDS = frozenset(PRICE_RANK + OTHER_FIELDS)

SYMBOL_RANK = words(
    "symbol ticker tckrsymb chsymbol tradingsymbol nsesymbol stocksymbol tickersymbol tic ric "
    "instrument stock scrip security asset indexname eodindexname scname scripname securityname "
    "stockname schemename fund company companyname name sccode scripcode securitycode code "
    "permno isin"
)
SERIES = words("series sctysrs chseries")
ROW_NUMBER = words("unnamed0 sno srno slno serialno")
