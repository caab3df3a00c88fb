function [dij, cst, pln, stf] = small_case()
%SMALL_CASE A matRad case of 12 by 12 voxels, with a target beside an organ and two beams at right angles.
n = 12;
grid = struct('x', 1:n, 'y', 1:n, 'z', 0, 'resolution', struct('x', 1, 'y', 1, 'z', 1), 'dimensions', [n n 1]);
profile = toeplitz([1 0.2 zeros(1, n - 2)]);
dose = sparse([kron(ones(n, 1), profile), kron(profile, ones(n, 1))]) / 10;
dij = struct('ctGrid', grid, 'doseGrid', grid, 'physicalDose', {{dose}}, 'totalNumOfBixels', 2 * n, ...
    'beamNum', repelem([1; 2], n), 'rayNum', [1:n, 1:n]', 'bixelNum', ones(2 * n, 1));
voxels = reshape(1:n^2, n, n);
cst = {0, 'PTV', 'TARGET', {vec(voxels(4:7, 4:7))}, struct('Priority', 1), {objective('SquaredDeviation', 800, 60)}
       1, 'Cord', 'OAR', {vec(voxels(5:6, 9:10))}, struct('Priority', 2), {objective('SquaredOverdosing', 100, 35)}};
pln = struct('numOfFractions', 30, 'radiationMode', 'photons');
rays = struct('rayPos_bev', num2cell([(1:n)', zeros(n, 2)], 2)', 'energy', 6);
stf = struct('gantryAngle', {0, 90}, 'couchAngle', 0, 'ray', rays);
end

function s = objective(name, penalty, dose)
s = struct('className', ['DoseObjectives.matRad_' name], 'parameters', {{dose}}, 'penalty', penalty);
end
