--- The digits a column needs before and after the point, and the most that one value has.
WITH numbers AS (
  SELECT DISTINCT ltrim(:number, '+-') AS digits FROM :staged
)
SELECT
  bool_and(regexp_full_match(digits, '[0-9.]+')),
  MAX(length(ltrim(split_part(digits, '.', 1), '0'))),
  MAX(length(split_part(digits, '.', 2))),
  MAX(length(trim(replace(digits, '.', ''), '0')))
FROM numbers
