"""Solves an MPS file from `mcfboard convert` with SciPy's HiGHS.

SciPy reads no MPS, so this takes the part of the format that convert writes
for least congestion: N, E and L rows, and variables from 0 up.
"""
import sys

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_matrix

rows, kinds, columns = {}, [], {}
at_row, at_column, values, rhs = [], [], [], {}
section = None
for line in open(sys.argv[1]):
    words = line.split()
    if not words or line[0] == "*":
        continue
    if line[0] != " ":
        section = words[0]
    elif section == "ROWS" and words[0] in "NEL":
        rows[words[1]] = len(kinds)
        kinds.append(words[0])
    elif section == "COLUMNS":
        column = columns.setdefault(words[0], len(columns))
        for i in range(1, len(words), 2):
            at_row.append(rows[words[i]])
            at_column.append(column)
            values.append(float(words[i + 1]))
    elif section == "RHS":
        for i in range(1, len(words), 2):
            rhs[rows[words[i]]] = float(words[i + 1])
    else:
        sys.exit("cannot read: " + line)

matrix = coo_matrix((values, (at_row, at_column)), shape=(len(kinds), len(columns))).tocsr()
right = np.array([rhs.get(row, 0.0) for row in range(len(kinds))])
cost, equal, less = (np.flatnonzero(np.array(kinds) == kind) for kind in "NEL")
answer = linprog(matrix[cost[0]].toarray().ravel(), matrix[less], right[less], matrix[equal], right[equal], method="highs")
if answer.status != 0:
    sys.exit(answer.message)
print("optimum", answer.fun)
