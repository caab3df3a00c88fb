% Check that Octave reads the values of everyKind from the file named.
m = load(argv(){1});
assert(m.grid, [1 3 5; 2 4 6]);
assert(m.small, single(1.5));
assert(m.truth, logical([1 0 1 1 0]));
assert(m.ascii, "PTV 0-46 Gy");
assert(m.accents, ["Œsophage " char([239 191 189])]);
assert(ischar(m.blank) && isempty(m.blank));
assert(m.nothing, []);
assert(m.holes, sparse([0 2 0; 3 0 0]));
assert(m.lone, sparse([0 7]));
assert(m.void, sparse(4, 2));
assert(m.mixed, {1, "ab", cell(1, 0)});
assert(m.nested.InitialiseRegularisationMatrixID.x, [8; 9]);
assert([m.list.a], [1 2]);
assert(m.list(2).b, "z");
assert(size(m.none), [1 0]);
