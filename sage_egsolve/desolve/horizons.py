"""
An algebraic expansion point as a parameter of its own.

The equation of a horizon is linear in the mass. So the mass, and the radicals in the point, are rational functions
of the point and the other parameters, and no algebraic extension is needed. With many parameters that is far faster.
"""

from dataclasses import replace

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.fields import fresh_name
from ..arithmetic.parameter_extensions import ground_coordinates
from ..expressions.constants import Constants, Treatment, with_constants
from ..sage_types import Expression, Scalar


def with_point_as_parameter(point: Expression, treatment: Treatment) -> tuple[Treatment | None, int]:
    """``treatment`` with that substitution, if there is one; and the degree of the field of the point."""

    def substitution(constants: Constants) -> tuple[Treatment | None, int]:
        value, spelled = constants(point), constants.meanings
        degree = len(ground_coordinates(value))
        powers = matrix([ground_coordinates(value**k) for k in range(degree)])
        if degree == 1 or constants.stand_ins or powers.rank() < degree:
            return None, degree
        symbol = SR.var(fresh_name("point_", treatment.taken))

        def in_symbol(element: Scalar) -> Expression:
            weights = powers.solve_left(vector(ground_coordinates(constants.field(element))))
            return sum(spelled(c) * symbol**k for k, c in enumerate(weights))

        minimal = (symbol**degree - in_symbol(value**degree)).numerator().expand()
        mass = next((s for s in point.variables() if minimal.degree(s) == 1), None)
        if mass is None:
            return None, degree
        solved = -minimal.coefficient(mass, 0) / minimal.coefficient(mass, 1)
        radicals = [
            (base, d, in_symbol(constants(base ** QQ((1, d)))).subs({mass: solved}))
            for base, d in constants.roots
            if d > 1
        ]
        return replace(treatment, known=((mass, 1, solved), *radicals), meanings={str(symbol): point}), degree

    return with_constants(substitution, replace(treatment, keeps_symbols=True))
