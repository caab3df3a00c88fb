classdef matRad_SquaredDeviation < matRad_DoseOptimizationFunction
    % Stands in for matRad's class of this name.
end
