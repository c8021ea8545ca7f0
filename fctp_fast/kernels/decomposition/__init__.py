"""The strong lower bound, by Lagrangian decomposition.

A plan costs the relaxation's bound plus the reduced costs of its routes. Split each route's reduced
cost between its source and its destination, and let every line choose its own cheapest way to ship
its quantity. Whatever the split, the sum of those optima is a bound; `ascent` improves the split.
"""
