classdef matRad_DoseOptimizationFunction
    % Stands in for matRad's base class of objectives, which turn themselves into structs.
    properties
        parameters
        penalty
    end
    methods
        function s = struct(self)
            s.className = class(self);
            s.parameters = self.parameters;
            s.penalty = self.penalty;
        end
    end
end
