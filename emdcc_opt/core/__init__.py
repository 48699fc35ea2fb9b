"""A question as every solver sees it: its rules, its ties, its graphs, its clock and its incumbent."""
