(* The three-loop banana with equal masses; x is the squared momentum. The system is from M. Hidding, DiffExp. *)
M = {{-(64 - 2 x + x^2 + eps (8 + x)^2)/(x (x - 4) (x - 16)), 2 (1 + 2 eps) (20 + x)/(x (x - 4) (x - 16)),
      -6 (1 + 2 eps)/(x (x - 4) (x - 16)), -2 eps/(x (x - 16))},
     {3 (1 + 3 eps)/(x - 4), -(4 + x + 2 eps (8 + x))/(x (x - 4)), (1 + 3 eps)/(x (x - 4)), 0},
     {0, 4 (1 + 4 eps)/x, -(1 + 3 eps)/x, 0},
     {0, 0, 0, 0}};
