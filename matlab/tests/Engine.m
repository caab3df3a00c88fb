classdef Engine < handle
    % An object such as pln may hold: a handle, which can be part of a cycle.
    properties
        name = 'pencil beam'
        owner
    end
end
