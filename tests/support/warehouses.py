"""One way to make tables and run SQL on every engine. Tables are given as Arrow columns."""

import io
import itertools
import re
import uuid

import duckdb
import pyarrow as pa
import pyarrow.parquet
import sqlalchemy

_numbers = itertools.count(1)


def quoted(name):
    return '"' + name.replace('"', '""') + '"'


class Warehouse:
    dialect: str
    types: dict
    prefix = ""
    most_found = None
    """How many columns a test's script may find bins for, where planning them is slow."""

    @property
    def options(self):
        """What points sqlstab at this engine."""
        return {"db": self.db}

    def new_name(self):
        return f"{self.prefix}t{next(_numbers)}"

    def table(self, columns):
        """Creates a table and returns its name."""
        name = self.new_name()
        self.create(name, pa.table(columns))
        return name

    def append(self, name, columns):
        self.run(f"INSERT INTO {name} SELECT * FROM {self.table(columns)}")

    def column(self, name):
        """A name as this engine would store it."""
        return name

    def type_of(self, kind):
        if pa.types.is_decimal(kind):
            return f"DECIMAL({kind.precision},{kind.scale})"
        if pa.types.is_timestamp(kind):
            return self.types["zoned" if kind.tz else "timestamp"]
        return self.types[str(kind)]

    def definition(self, table):
        parts = (f"{quoted(self.column(f.name))} {self.type_of(f.type)}" for f in table.schema)
        return f"({', '.join(parts)})"

    def query(self, statement):
        """Rows as dicts, with names in lower case."""
        cursor = self.run(statement)
        names = [entry[0].lower() for entry in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def script(self, text):
        self.run(text)


_STANDARD_TYPES = {
    "int32": "INTEGER",
    "int64": "BIGINT",
    "float": "REAL",
    "double": "DOUBLE PRECISION",
    "string": "VARCHAR",
    "bool": "BOOLEAN",
    "date32[day]": "DATE",
    "timestamp": "TIMESTAMP",
    "zoned": "TIMESTAMPTZ",
}


class DuckDB(Warehouse):
    dialect = "duckdb"

    def __init__(self):
        self.db = duckdb.connect()
        self._unusual = "SET TimeZone = 'Pacific/Auckland'; SET default_order = 'DESC'"
        self.db.execute(self._unusual)

    def script(self, text):
        self.run(text)
        self.run(f"RESET parquet_can_have_nan; RESET disabled_optimizers; {self._unusual}")

    def run(self, statement):
        return self.db.execute(statement)

    def create(self, name, table):
        self.db.from_arrow(table).create(name)


class Postgres(Warehouse):
    dialect = "postgres"
    types = _STANDARD_TYPES

    def __init__(self, server):
        self.server, self.connection, self.db = server, server.connect(), server.url()

    def run(self, statement):
        return self.connection.execute(statement)

    def script(self, text):
        self.server.psql(text)

    def create(self, name, table):
        self.run(f"CREATE TABLE {name} {self.definition(table)}")
        with self.connection.cursor().copy(f"COPY {name} FROM STDIN") as copy:
            for row in zip(*table.to_pydict().values(), strict=True):
                copy.write_row(row)


class Snowflake(Warehouse):
    dialect = "snowflake"
    types = _STANDARD_TYPES | {"timestamp": "TIMESTAMP_NTZ", "zoned": "TIMESTAMP_TZ"}

    def __init__(self, url, connect_args, emulated):
        self.db, self.connect_args, self.emulated = url, connect_args, emulated
        self.engine = sqlalchemy.create_engine(url, connect_args=connect_args)
        self._held = self.engine.raw_connection()
        self.connection = self._held.dbapi_connection
        self.connection.autocommit(True)
        self.prefix = f"sqlstab_test_{uuid.uuid4().hex[:8]}_"

    @property
    def options(self):
        return {"db": self.db, "connect_args": self.connect_args}

    def column(self, name):
        return name.upper() if re.fullmatch(r"[a-z_][a-z0-9_]*", name) else name

    def run(self, statement):
        return self.connection.cursor().execute(statement)

    def script(self, text):
        # The connector's own splitter, as a DBA's client would use.
        list(self.connection.execute_stream(io.StringIO(text), remove_comments=True))

    def create(self, name, table):
        self.run(f"CREATE TABLE {name} {self.definition(table)}")
        # As hex, so that loading depends on no rule of escaping. One string loads far faster.
        rows = ",".join(
            "-".join("n" if value is None else "v" + _text(value).encode().hex() for value in row)
            for row in zip(*table.to_pydict().values(), strict=True)
        )
        cells = [
            f"CAST(HEX_DECODE_STRING(SUBSTR(NULLIF(SPLIT_PART(value, '-', {place}), 'n'), 2)) "
            f"AS {self.type_of(field.type)})"
            for place, field in enumerate(table.schema, 1)
        ]
        for chunk in re.findall(r"(.{1,500000})(?:,|$)", rows):
            spread = f"TABLE(FLATTEN(input => SPLIT('{chunk}', ',')))"
            source = f"SELECT CAST(value AS VARCHAR) AS value FROM {spread}"
            self.run(f"INSERT INTO {name} SELECT {', '.join(cells)} FROM ({source})")

    def close(self):
        self._held.close()
        self.engine.dispose()

    def drop_all(self):
        for kind in ("VIEW", "TABLE"):
            for row in self.query(f"SHOW {kind}S LIKE '%{self.prefix}%'"):
                self.run(f"DROP {kind} {quoted(row['name'])}")


def _text(value):
    return format(value, "f") if hasattr(value, "as_tuple") else str(value)


class Spark(Warehouse):
    dialect = "spark"
    most_found = 3

    def __init__(self, session, folder):
        self.db, self.folder = session, folder

    def run(self, statement):
        return self.db.sql(statement)

    def query(self, statement):
        return [row.asDict() for row in self.run(statement).collect()]

    def script(self, text):
        uncommented = re.sub(r"(?m)^--.*\n", "", text)
        for statement in filter(str.strip, uncommented.split(";\n")):
            self.run(statement)

    def create(self, name, table):
        (self.folder / name).mkdir()
        self._write(name, table)
        self.run(f"CREATE TABLE {name} USING parquet LOCATION '{self.folder / name}'")

    def append(self, name, columns):
        self._write(name, pa.table(columns))
        self.run(f"REFRESH TABLE {name}")

    def _write(self, name, table):
        pyarrow.parquet.write_table(table, self.folder / name / f"{next(_numbers)}.parquet")
