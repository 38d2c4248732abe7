"""Reading text files."""

import sqlstab
from tests.release.corrections import corrected
from tests.release.corrections.support import is_same, written

LOANS = [f"{('web', 'Île', 'branch')[n % 3]},{1000 + 7 * n}" for n in range(60)]


@corrected(["b715440"], was=2, now=1)
def typed_names():
    """In a table typed by hand, score and Score are one column."""
    rows = ["score,a,50,40", "Score,b,30,35", "score,c,20,25"]
    return len(
        sqlstab.decide(written("typed.csv", "column_name,bin,base_count,target_count", *rows))
    )


@corrected(["b715440"], was=False, now=True)
def one_encoding_for_two_files():
    """--encoding garbled the side that is valid UTF-8."""
    base = written("a.csv", "channel,x", *LOANS)
    target = written("b.csv", "channel,x", *LOANS, encoding="cp1250")
    return is_same(sqlstab.compare(base, target, encoding="cp1250"))


@corrected(["b715440"], was=61, now="refused")
def totals_in_other_languages():
    """A row of totals is no loan."""
    return sqlstab.compare(written("a.csv", "channel,x", *LOANS, "Summe,72390"))["x"].n_base


@corrected(["b715440"], was=False, now=True)
def words_for_missing_in_text():
    """NULL meant missing among a file's numbers, but was a category in its text."""
    base = written("a.csv", "channel,x", *LOANS, *[",5", "web,"] * 9)
    target = written("b.csv", "channel,x", *LOANS, *["NULL,5", "web,NULL"] * 9)
    return is_same(sqlstab.compare(base, target))


@corrected(["00c6daf"], was=30, now=31)
def a_sparse_first_row_with_no_header():
    """It is a row with missing values, and no title."""
    path = written("sparse.csv", ",,7", *(f"web,{600 + n},{n}" for n in range(30)))
    return sqlstab.compare(path, names="channel,score,amount")["amount"].n_target
