"""Simulated annealing on a forest of routes whose trees may be out of balance.

A tree's excess of supply over demand sits at its root and is penalised. Such defects wander through
the forest and cancel each other, and on the way they rearrange it as no single pivot could.
"""
