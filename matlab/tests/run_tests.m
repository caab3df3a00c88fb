% Tests fuzzyrt.m in Octave, with the command on the PATH:  octave-cli matlab/tests/run_tests.m
1;

function test_the_weights_give_the_reported_dose(dij, cst, pln, ~)
  shown = evalc('[w, result] = fuzzyrt(dij, cst, pln);');
  assert(result.status, 'optimal');
  assert(size(w), [24 1]);
  dose = pln.numOfFractions * dij.physicalDose{1} * w;
  assert([mean(dose(cst{1, 4}{1})), mean(dose(cst{2, 4}{1}))], [result.structures.mean], 1e-9);
  assert(result.structures(1).mean, 60, 2);
  assert(has(shown, 'lower bound') && has(shown, 'optimal') && ~has(shown, tempdir()));
  assert(evalc('fuzzyrt(dij, cst, pln, "progress", false);'), '');
end

function test_objects_and_handles_change_nothing(dij, cst, pln, ~)
  expected = quietly(dij, cst, pln);
  wish = DoseObjectives.matRad_SquaredDeviation();
  [wish.parameters, wish.penalty] = deal({60}, 800);
  cst{1, 6} = {wish};
  cst{1, 7} = @sin;
  engine = Engine();
  engine.owner = engine;
  [pln.propDoseCalc, pln.propOpt.callback, dij.meta] = deal(engine, @disp, {engine});
  assert(quietly(dij, cst, pln), expected);
end

function test_large_fields_are_not_saved_but_still_tell_of_a_variable_rbe(dij, cst, pln, ~)
  dij.mAlphaDose = {rand(600)};
  [~, result] = quietly(dij, cst, pln, 'resultGUI', struct('w', ones(24, 1), 'physicalDose', rand(600)));
  assert(result.inputs(1).bytes < 1e5);
  assert(has(strjoin(result.warnings), 'RBE'));
  assert(result.reference.fluence.max, 1);
end

function test_older_objectives_and_empty_structs_arrive(dij, cst, pln, ~)
  expected = quietly(dij, cst, pln);
  cst{1, 6} = struct('type', 'square deviation', 'penalty', 800, 'dose', 60);
  [pln.propOpt, pln.propSeq] = deal(struct(), struct('a', {}));
  assert(quietly(dij, cst, pln), expected);
end

function test_chosen_beams_leave_a_weight_for_every_bixel(dij, cst, pln, ~)
  w = quietly(dij, cst, pln, 'beams', 2);
  assert([numel(w), any(w(1:12)), any(w(13:24))], [24 0 1]);
end

function test_segments_add_up_to_the_weights(dij, cst, pln, stf)
  assert(has(failure('fuzzyrt:input', dij, cst, pln, 'segments', 4), 'stf'));
  [w, result] = quietly(dij, cst, pln, 'segments', 4, 'stf', stf);
  assert(result.status, 'met');
  assert(numel(result.segments.shapes), result.segments.count);
  fluence = zeros(24, 1);
  for s = result.segments.shapes'
    fluence += s.weight * (dij.beamNum == s.beam & dij.rayNum > s.left_mm & dij.rayNum < s.right_mm);
  end
  assert(fluence, w);
end

function test_stf_allows_smoothing(dij, cst, pln, stf)
  protocol = [{'smoothing = 1'}, goals('PTV', 'triangle = [30, 60, 66]')];
  assert(has(failure('fuzzyrt:input', dij, cst, pln, protocol), 'smoothing matrix'));
  [~, result] = quietly(dij, cst, pln, protocol, 'stf', stf);
  assert(result.status, 'optimal');
end

function test_the_ct_arrives_whatever_its_size(dij, cst, pln, ~)
  for field = {'cubeHU', 'cube'}
    [~, result] = quietly(dij, cst, pln, 'ct', struct(field{1}, {{zeros(600)}}));
    assert(result.inputs(1).bytes > 8 * 600^2);
  end
end

function test_odd_names_stay_text(dij, cst, pln, ~)
  name = '-a "b" ''c'' $(touch x) `d` %s \n; Rückenmark 脊髄=1';
  cst{1, 2} = name;
  file = fopen([name '.toml'], 'w');
  fprintf(file, '[[structure]]\nname = %s\ntriangle = [30, 60, 66]\n', jsonencode(name));
  fclose(file);
  [w, result] = quietly(dij, cst, pln, [name '.toml'], 'out', name, 'tol', 1e-4, 'time_limit', 90);
  assert({result.structures(1).name, result.tolerance, result.time_limit}, {name, 1e-4, 90});
  assert(quietly(dij, cst, pln, fileread([name '.toml']), 'tol', 1e-4), w);
  assert(isfile([name '/report.html']) && ~isfile('x'));
  assert(has(failure('fuzzyrt:input', dij, cst, pln, goals('Lung', 'at_most = [1, 2]')), 'Rückenmark 脊髄'));
end

function test_bad_input_raises_the_message(dij, cst, pln, ~)
  assert(has(failure('fuzzyrt:input', dij, cst, pln, goals('PTV', 'at_most = [38, 11]')), 'protocol, line 3: '));
  assert(has(failure('fuzzyrt:input', rmfield(dij, 'physicalDose'), cst, pln), 'physicalDose'));
  assert(has(failure('fuzzyrt:input', dij, 7, pln), 'cst'));
  assert(has(failure('fuzzyrt:input', cst, dij, pln), 'dij'));
  assert(has(failure('fuzzyrt:input', dij, cst, pln, 'missing.toml'), 'missing.toml'));
  assert(has(failure('fuzzyrt:input', dij, cst, pln, 'speed', 3), '--speed'));
  assert(has(failure('fuzzyrt:input', dij, cst, pln, 3), 'give the protocol'));
  assert(has(failure('fuzzyrt:input', dij, cst, pln, 3, 4), 'pairs'));
  assert(has(failure('fuzzyrt:input', dij, cst), 'pln'));
end

function test_a_missing_command_is_named(dij, cst, pln, ~)
  before = getenv('PATH');
  restore = onCleanup(@() setenv('PATH', before));
  setenv('PATH', pwd());
  assert(has(failure('fuzzyrt:command', dij, cst, pln), 'not on the PATH'));
end

function test_infeasible_is_an_error_unless_the_result_is_asked_for(dij, cst, pln, ~)
  protocol = [{'max_fluence = 1'}, goals('PTV', 'at_least = [59, 60]')];
  assert(has(failure('fuzzyrt:infeasible', dij, cst, pln, protocol), 'goals of PTV'));
  [w, result, warned] = quietly(dij, cst, pln, protocol);
  assert({w, result.status, warned}, {[], 'infeasible', 'fuzzyrt:infeasible'});
end

function test_stopped_warns(dij, cst, pln, ~)
  [w, result, warned] = quietly(dij, cst, pln, 'max_iterations', 1);
  assert({numel(w), result.reason, warned}, {24, 'iteration limit', 'fuzzyrt:stopped'});
end

function test_criteria_are_met_or_warned_of(dij, cst, pln, ~)
  protocol = {'[[criterion]]', 'structure = "PTV"', 'require = "D95% >= 57 Gy"', 'aim = 60', ...
              '[[criterion]]', 'structure = "Lens"', 'require = "Max <= 5 Gy"', 'optional = true', ...
              '[[criterion]]', 'structure = "PTV"', 'priority = 2'};
  [~, result, warned] = quietly(dij, cst, pln, [protocol, {'require = "Mean <= 70 Gy"'}]);
  assert({result.status, result.criteria.met, warned}, {'met', true, [], true, ''});
  [w, result, warned] = quietly(dij, cst, pln, [protocol, {'require = "Mean <= 10 Gy"'}]);
  assert({result.status, result.criteria.met, warned}, {'unmet', true, [], false, 'fuzzyrt:unmet'});
  dose = pln.numOfFractions * dij.physicalDose{1} * w;
  assert(result.criteria(3).value, mean(dose(cst{1, 4}{1})), 1e-9);
end

% The command here is a script that never ends by itself, so that the signal surely finds it running.
function test_an_interrupt_stops_the_command(varargin)
  mkdir('bin');
  file = fopen('bin/fuzzyrt', 'w');
  fputs(file, "#!/bin/sh\ntrap 'touch saved; exit 4' TERM\necho running as $$\necho\nwhile :; do sleep 0.05; done\n");
  fclose(file);
  system('chmod +x bin/fuzzyrt');
  for out = {'', 'kept'}
    code = sprintf('setenv("PATH", ["bin:" getenv("PATH")]); [d, c, p] = small_case(); fuzzyrt(d, c, p, "out", "%s")', out{1});
    [input, output, octave] = popen2('sh', {'-c', 'exec "$@" 2>&1', 'sh', fullfile(OCTAVE_HOME(), 'bin', 'octave-cli'), '-qf', ...
      '-p', fileparts(which('fuzzyrt')), '-p', fileparts(which('small_case')), '--eval', code}, true);
    command = sscanf(fgetl(output), 'running as %d'); % fgetl looks ahead, hence the script's blank line
    kill(octave, SIG().INT);
    waitpid(octave);
    fclose(input);
    fclose(output);
    assert(kill(command, 0) ~= 0, 'the command is still running');
    assert(isfile('saved'), ~isempty(out{1}));
  end
end

function lines = goals(name, shape)
  lines = {'[[structure]]', ['name = "' name '"'], shape};
end

function yes = has(text, part)
  yes = ~isempty(strfind(text, part));
end

function [w, result, warned] = quietly(varargin)
  lastwarn('', '');
  evalc('[w, result] = fuzzyrt(varargin{:});');
  [~, warned] = lastwarn();
end

function message = failure(identifier, varargin)
  caught = struct('identifier', '', 'message', 'no error');
  evalc('try, w = fuzzyrt(varargin{:}); catch caught, end');
  message = caught.message;
  assert(strcmp(caught.identifier, identifier) && ~has(message, tempdir()), '%s', message);
end

here = fileparts(make_absolute_filename(mfilename('fullpath')));
addpath(here, fileparts(here));
confirm_recursive_rmdir(false);
crash_dumps_octave_core(false);
root = tempname(tempdir());
temporary = fullfile(root, 'it''s "ü" $tmp');
mkdir(temporary);
setenv('TMPDIR', temporary);
cd(root);
[dij, cst, pln, stf] = small_case();
failed = 0;
for name = regexp(fileread(fullfile(here, 'run_tests.m')), '(?<=^function )test_\w+', 'match', 'lineanchors')
  try
    feval(name{1}, dij, cst, pln, stf);
    assert(numel(readdir(temporary)) == 2, 'a temporary file is left');
    printf('ok    %s\n', name{1});
  catch fault
    failed += 1;
    printf('FAIL  %s, line %d: %s\n', name{1}, fault.stack(end - 1).line, fault.message);
  end
end
cd(here);
rmdir(root, 's');
exit(failed > 0);
