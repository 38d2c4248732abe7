--- A made-up loan book. From April 2025, scores slide and brokers take over; a feed also starts to
--- drop months_employed. Draws come from MD5, so every DuckDB version makes the same loans.
CREATE MACRO draw(loan, salt) AS (md5_number_lower(salt || loan) % 1000003 + 0.5) / 1000003;
CREATE MACRO bell(loan, salt) AS
  sqrt(-2 * ln(draw(loan, salt))) * cos(2 * pi() * draw(loan, salt || '+'));
CREATE TABLE loans AS
WITH dated AS (
  SELECT loan, DATE '2024-01-01' + CAST(
    CASE WHEN loan < 24000 THEN loan % 366 ELSE 366 + loan % 365 END AS INTEGER
  ) AS applied_on
  FROM range(36000) AS numbers (loan)
), drifting AS (
  SELECT *, least(1, greatest(0, (applied_on - DATE '2025-03-31') / 120)) AS drift FROM dated
)
SELECT
  'L' || (100000 + loan) AS loan_id,
  applied_on,
  CAST(680 - 52 * drift + 55 * bell(loan, 'score') AS INTEGER) AS score,
  CAST(round(exp(10.8 + 0.03 * drift + 0.5 * bell(loan, 'income')), -2) AS INTEGER) AS income,
  CAST(60 * draw(loan, 'debt') ** 1.5 AS DECIMAL(4, 1)) AS debt_ratio,
  CASE
    WHEN draw(loan, 'feed') > 0.03 + 0.14 * drift
    THEN CAST(-48 * ln(draw(loan, 'job')) AS INTEGER)
  END AS months_employed,
  CASE
    WHEN draw(loan, 'channel') < 0.15 + 0.25 * drift THEN 'broker'
    WHEN draw(loan, 'channel') < 0.7 + 0.1 * drift THEN 'web'
    ELSE 'branch'
  END AS channel,
  ['north', 'south', 'east', 'west'][1 + CAST(floor(4 * draw(loan, 'region')) AS INTEGER)] AS region
FROM drifting;
COPY (SELECT * FROM loans WHERE year(applied_on) = 2024) TO :base (FORMAT parquet);
COPY (SELECT * FROM loans WHERE year(applied_on) = 2025) TO :target (FORMAT parquet)
