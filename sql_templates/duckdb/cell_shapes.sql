--- What kinds of cell text columns hold. Each distinct value is examined once.
WITH cells AS (
:distinct
), marked AS (
  SELECT *, regexp_full_match(cell, '-?[0-9]+([.][0-9]+)?([eE][-+]?[0-9]+)?') AS is_bare
  FROM cells
  WHERE cell IS NOT NULL
), split AS (
  SELECT
    *,
    CASE
      WHEN is_bare THEN ltrim(cell, '-')
      WHEN contains(cell, '(') = contains(cell, ')') THEN regexp_extract(cell, :decorated, 1)
    END AS digits
  FROM marked
)
SELECT
  place,
  :shape AS shape,
  CASE WHEN is_bare OR digits = '' THEN '' ELSE regexp_extract(cell, '[$€£¥₹%]') END AS unit,
  SUM(row_count), COUNT(*), MIN(first_row), arg_min(cell, first_row), MAX(length(cell)),
  bool_and(is_bare)
FROM split
GROUP BY 1, 2, 3
ORDER BY MIN(first_row)
