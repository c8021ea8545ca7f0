"""The bundled example."""

from .instance import Instance


def example() -> Instance:
    """The worked example of Altassan, El-Sherbiny, Ragab and Sasidhar: gr4x6, from J. Gottlieb's collection.

    `vogel` ends at a cost of 214.3, Balinski's plan costs 229.05, and the optimum is 202.35.
    """
    return Instance(
        supply=[45, 35, 20, 15],
        demand=[35, 30, 25, 15, 5, 5],
        unit_cost=[
            [0.69, 0.64, 0.71, 0.79, 1.70, 2.83],
            [1.01, 0.75, 0.88, 0.59, 1.50, 2.63],
            [1.05, 1.06, 1.08, 0.64, 1.22, 2.37],
            [1.94, 1.50, 1.56, 1.22, 1.98, 1.98],
        ],
        fixed_cost=[
            [11, 16, 18, 17, 10, 20],
            [14, 17, 17, 13, 15, 13],
            [12, 13, 20, 17, 13, 15],
            [16, 19, 15, 11, 15, 12],
        ],
        name="example",
    )
