"""Draw the picture of the README: python doc/picture.py."""

from pathlib import Path

from sage.all import SR, Infinity, airy_ai, airy_ai_prime, function, pi, plot

from sage_egsolve import desolve_series

x = SR.var("x")
y = function("y")(x)
airy = y.diff(x, 2) == x * y
at_zero = desolve_series(airy, y, ics=[0, airy_ai(0), airy_ai_prime(0)], prec=12)
at_infinity = desolve_series(airy, y, point=Infinity, prec=2, exponential=True).subs(c1=1 / (2 * pi.sqrt()), c2=0)

picture = plot(at_zero, (-9, 5), continued=True, legend_label="series at 0", ymin=-0.6, ymax=0.7)
picture += plot(at_infinity, (0.45, 5), color="red", linestyle=":", thickness=2.5, legend_label="expansion at infinity")
picture.save(
    str(Path(__file__).parent / "_static" / "airy.png"), figsize=(8, 2.6), ymin=-0.6, ymax=0.7, legend_loc="lower right"
)
