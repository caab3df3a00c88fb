% Time the linear algebra of one iteration of Huaccha Neyra (2021), section 4.3, in Octave.
%
%   octave-cli thesis_step.m MATRIX.mat ITERATIONS
%
% MATRIX.mat holds the sparse dose matrix A. The work depends only on its pattern, so the diagonals are
% random. It prints a JSON line per iteration.
given = argv();
A = load(given{1}).A;
[voxels, beamlets] = size(A);
printf('{"software": "Octave %s; %s"}\n', version(), version('-blas'));
fflush(stdout);

for iteration = 1:str2double(given{2})
  voxel_weights = 1 + rand(voxels, 1);
  beamlet_weights = 1 + rand(beamlets, 1);
  rhs = rand(beamlets, 1);

  began = tic();
  C_hat = diag(sqrt(voxel_weights)) * A;
  C = full(C_hat' * C_hat);  % nearly dense, so it is factored as a dense matrix
  C(1:beamlets + 1:end) += beamlet_weights';
  product_seconds = toc(began);
  R = chol(C);
  dx = R \ (R' \ rhs);
  step_seconds = toc(began);

  clear C C_hat R
  residual = A' * (voxel_weights .* (A * dx)) + beamlet_weights .* dx - rhs;
  assert(norm(residual) <= 1e-6 * norm(rhs));
  printf('{"iteration": %d, "step_seconds": %.6f, "product_seconds": %.6f}\n', iteration, step_seconds, product_seconds);
  fflush(stdout);
end
