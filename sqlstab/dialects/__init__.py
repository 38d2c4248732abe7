"""One module per engine, holding everything in which its SQL differs."""

from sqlstab.dialects.base import Dialect
from sqlstab.dialects.duckdb import DuckDB
from sqlstab.dialects.postgres import Postgres
from sqlstab.dialects.snowflake import Snowflake
from sqlstab.dialects.spark import Databricks, Spark
from sqlstab.errors import InputError, did_you_mean

DIALECTS: dict[str, Dialect] = {
    dialect.name: dialect for dialect in (DuckDB(), Postgres(), Snowflake(), Spark(), Databricks())
}


def dialect_named(name: str) -> Dialect:
    found = DIALECTS.get(name.lower().replace("postgresql", "postgres"))
    if found is None:
        raise InputError(
            f"--dialect must be one of {', '.join(DIALECTS)}, not '{name}'."
            f"{did_you_mean(name, DIALECTS)}"
        )
    return found
