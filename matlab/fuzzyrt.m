function [w, result] = fuzzyrt(dij, cst, pln, varargin)
%FUZZYRT Plan the fluence of a matRad case with the fuzzyrt command, which must be on the PATH.
%   W = FUZZYRT(DIJ, CST, PLN) plans by the objectives in CST. W is ready for matRad_calcCubes(W, DIJ).
%
%   W = FUZZYRT(DIJ, CST, PLN, PROTOCOL) plans by a protocol: a file, a built-in name, TOML text,
%   or a cell of its lines.
%
%   W = FUZZYRT(..., NAME, VALUE) sets options:
%     'stf'        the beams, for smoothing and the report's fluence maps
%     'ct'         the CT, for the report's slices
%     'resultGUI'  a plan of matRad's, to compare with
%     'out'        a folder in which to keep the report and the other results
%     'segments'   the most step-and-shoot segments that W is made of; this needs 'stf'
%     'progress'   false to hide the command's output
%   Any other name is a flag of the command: 'tol', 1e-4, 'threads', 2, 'time_limit', '5m'.
%
%   [W, RESULT] = FUZZYRT(...) also returns result.json as a struct. RESULT.status is one of:
%     'optimal', 'met'  W is what was asked for.
%     'unmet'           W misses a criterion or a limit, with the warning fuzzyrt:unmet.
%     'stopped'         W is the best plan so far, with the warning fuzzyrt:stopped.
%     'infeasible'      No plan exists. W is empty, with the warning fuzzyrt:infeasible.
%   With 'segments', RESULT.segments.shapes has each one's beam, weight, row_mm, left_mm and right_mm.
%   If there is no W and RESULT is not asked for, the warning is an error.
%   Bad input raises fuzzyrt:input, and any other fault fuzzyrt:command.
%
%   This is tested in GNU Octave on Linux. It is written for MATLAB too, but is untested there.

if nargin < 3
    error('fuzzyrt:input', 'give matRad''s dij, cst and pln: w = fuzzyrt(dij, cst, pln)');
end
options = parseOptions(varargin);
command = findCommand();

scratch = tempname(tempdir());
removal = onCleanup(@() removeFolder(scratch));
makePrivateFolder(scratch);
job = struct('scratch', scratch, 'out', options.out, 'kept', ~isempty(options.out), 'progress', options.progress);
if ~job.kept
    job.out = fullfile(scratch, 'plan');
end
job.words = [{command, 'solve', ['--out=' job.out]}, options.flags, protocolFlag(options.protocol, scratch), ...
    {'--', saveWorkspace(dij, cst, pln, options, scratch)}];
runCommand(job);

[w, result] = readPlan(job.out);
announce(result, isempty(w) && nargout < 2);
end

%% Arguments

function options = parseOptions(given)
options = struct('protocol', [], 'stf', [], 'ct', [], 'resultGUI', [], 'out', '', 'progress', true);
names = fieldnames(options);
if mod(numel(given), 2) == 1
    given = [{'protocol'}, given];
end
flags = {};
for k = 1:2:numel(given)
    [name, value] = deal(fromString(given{k}), fromString(given{k + 1}));
    if ~isText(name) || isempty(regexp(name, '^[A-Za-z][\w-]*$', 'once'))
        error('fuzzyrt:input', 'after pln and the protocol, give pairs of a name and a value, such as ''stf'', stf');
    elseif any(strcmpi(name, names))
        options.(names{strcmpi(name, names)}) = value;
    elseif ~isempty(value)
        flags{end + 1} = flagFor(lower(strrep(name, '_', '-')), value); %#ok<AGROW>
    end
end
if ~isempty(options.out) && ~isText(options.out)
    error('fuzzyrt:input', 'give ''out'' the name of a folder');
elseif ~isscalar(options.progress) || ~(islogical(options.progress) || isnumeric(options.progress))
    error('fuzzyrt:input', 'give ''progress'' true or false');
end
options.out = absolutePath(options.out);
options.flags = flags;
end

function flag = flagFor(name, value)
% The value is joined to the name, so that it can never pass for a flag.
if isnumeric(value) && isscalar(value) && strcmp(name, 'time-limit')
    value = sprintf('%fs', value);
elseif isnumeric(value) || islogical(value)
    value = sprintf('%.15g,', value);
    value(end) = [];
elseif ~isText(value)
    error('fuzzyrt:input', 'give ''%s'' text, numbers or a logical', name);
end
flag = ['--' name '=' value];
end

function flag = protocolFlag(protocol, scratch)
if iscellstr(protocol) && ~isempty(protocol)
    protocol = sprintf('%s\n', protocol{:});
end
if isempty(protocol)
    flag = {};
    return
elseif ~isText(protocol)
    error('fuzzyrt:input', 'give the protocol as a file, a built-in name, TOML text or a cell of its lines');
elseif any(protocol == newline) || any(protocol == '=') && ~isfile(protocol)
    writeText(fullfile(scratch, 'protocol'), protocol);
    protocol = fullfile(scratch, 'protocol');
end
flag = {['--protocol=' expandHome(protocol)]};
end

function value = fromString(value)
if isa(value, 'string') && isscalar(value)
    value = char(value);
elseif isa(value, 'string')
    value = cellstr(value);
end
end

function yes = isText(value)
yes = ischar(value) && isrow(value);
end

%% The workspace

function file = saveWorkspace(dij, cst, pln, options, scratch)
saved.dij = slim(dij, {'physicalDose', 'RBE', 'beamNum', 'rayNum', 'bixelNum'});
if iscell(cst) && ismatrix(cst)
    cst = cst(:, 1:min(end, 6)); % further columns are outlines for matRad's window
end
saved.cst = plain(cst, true);
if ~isempty(pln)
    saved.pln = plain(pln, true);
end
if ~isempty(options.stf)
    saved.stf = slimBeams(options.stf);
end
if isfield(options.ct, 'cubeHU')
    saved.ct = slim(options.ct, {'cubeHU'});
elseif ~isempty(options.ct)
    saved.ct = slim(options.ct, {'cube'});
end
if ~isempty(options.resultGUI)
    saved.resultGUI = keepFields(options.resultGUI, {'w'});
end

file = fullfile(scratch, 'workspace.mat');
if ~isOctave()
    save(file, '-struct', 'saved', '-v7.3', '-nocompression');
    return
end
% Octave has no version 7.3, and past this size it writes a damaged file without a word.
if savedBytes(saved.dij) >= 2^32 - 2^26
    error('fuzzyrt:input', ['dij.physicalDose is over the 4 GiB that Octave can save in a MAT file; ' ...
        'use a coarser dose grid, fewer scenarios, or MATLAB']);
end
save('-v6', file, '-struct', 'saved');
end

function bytes = savedBytes(dij)
bytes = 0;
if isfield(dij, 'physicalDose') && isscalar(dij)
    doses = dij.physicalDose;
    if ~iscell(doses)
        doses = {doses};
    end
    for dose = doses(:)'
        if issparse(dose{1})
            bytes = bytes + 12 * nnz(dose{1});
        else
            bytes = bytes + 8 * numel(dose{1});
        end
    end
end
end

function s = slim(s, needed)
% Large fields are emptied, not removed: that dij has an mAlphaDose, for one, tells of a variable RBE.
if isstruct(s) && isscalar(s)
    for name = setdiff(fieldnames(s)', needed)
        value = plain(s.(name{1}), true);
        held = whos('value');
        if held.bytes > 2^20
            value = [];
        end
        s.(name{1}) = value;
    end
else
    s = plain(s, true);
end
end

function stf = slimBeams(stf)
if isfield(stf, 'ray')
    for k = 1:numel(stf)
        stf(k).ray = keepFields(stf(k).ray, {'rayPos_bev', 'energy'});
    end
end
stf = plain(stf, true);
end

function s = keepFields(s, names)
if isstruct(s)
    s = rmfield(s, setdiff(fieldnames(s), names));
end
end

function value = plain(value, openObjects)
% Objects become structs, since only MATLAB can read them back. Those within an object may form a cycle, and go.
if isnumeric(value) || ischar(value) || islogical(value)
    return
elseif isa(value, 'string')
    value = fromString(value);
elseif iscell(value)
    value = cellfun(@(item) plain(item, openObjects), value, 'UniformOutput', false);
elseif isstruct(value)
    value = cell2struct(plain(struct2cell(value), openObjects), fieldnames(value), 1);
elseif ~isobject(value) || ~openObjects
    value = [];
elseif isa(value, 'matRad_DoseOptimizationFunction') && isscalar(value)
    value = plain(struct(value), false); % matRad's own conversion
elseif isa(value, 'matRad_DoseOptimizationFunction')
    value = arrayfun(@(item) plain(item, true), value, 'UniformOutput', false);
else
    value = plain(publicProperties(value), false);
end
end

function s = publicProperties(object)
s = struct('className', class(object));
try
    names = properties(object);
catch
    return % a class of the old kind has none
end
for k = 1:numel(names)
    try
        s.(names{k}) = object.(names{k});
    catch
        % A computed property may have no value yet.
    end
end
end

%% The command

function command = findCommand()
name = 'fuzzyrt';
if ispc()
    name = 'fuzzyrt.exe';
end
for folder = strsplit(getenv('PATH'), pathsep())
    command = absolutePath(fullfile(folder{1}, name));
    if isfile(command)
        return
    end
end
error('fuzzyrt:command', ['the fuzzyrt command is not on the PATH; install it, and add its folder with ' ...
    'setenv(''PATH'', [folder pathsep getenv(''PATH'')])']);
end

function runCommand(job)
% The command runs beside us and writes to a log, so that Ctrl-C can end the wait.
logFile = fullfile(job.scratch, 'log');
writeText(logFile, '');
if ispc()
    process = javaProcess(job.words, logFile);
else
    process = shellProcess(job.words, logFile, job.scratch);
end
stopping = onCleanup(@() stopProcess(process, job.kept));
process.start();
shown = 0;
code = [];
while isempty(code)
    pause(0.05);
    code = process.exitCode();
    [lines, message] = readLog(logFile);
    for k = shown + 1:numel(lines)
        if job.progress && (job.kept || isempty(strfind(lines{k}, job.out))) % never point to a report that is about to go
            fprintf('%s\n', withoutScratch(lines{k}, job.scratch));
        end
    end
    shown = numel(lines);
    if isOctave()
        fflush(stdout);
    end
end
if any(code == [0 3 4 5])
    return
elseif isempty(message)
    error('fuzzyrt:command', 'the command ended with exit status %d, perhaps for lack of memory: %s', ...
        code, strjoin(lines(max(end, 1):end), ''));
elseif code == 2
    error('fuzzyrt:input', '%s', withoutScratch(message, job.scratch));
end
error('fuzzyrt:command', '%s', withoutScratch(message, job.scratch));
end

function [lines, message] = readLog(file)
% These are the whole lines before the command's error message, and that message.
prefix = 'fuzzyrt: ';
lines = strsplit(readText(file), newline, 'CollapseDelimiters', false);
lines(end) = [];
first = find([strncmp(lines, prefix, numel(prefix)), true], 1);
message = strjoin(lines(first:end), newline);
message = message(numel(prefix) + 1:end);
lines = lines(1:first - 1);
end

function text = withoutScratch(text, scratch)
text = strrep(text, [fullfile(scratch, 'workspace.mat') ': '], '');
text = strrep(text, [scratch filesep], '');
end

function stopProcess(process, keepPlan)
if keepPlan
    process.signal('TERM'); % on which the command writes its best plan so far
    waitFor(process, 60);
end
process.signal('KILL');
waitFor(process, 5);
end

function waitFor(process, seconds)
started = tic();
while process.running() && toc(started) < seconds
    pause(0.05);
end
end

function process = shellProcess(words, logFile, scratch)
% The words go through a script, since the user's own shell may quote in another way.
[script, pidFile, codeFile] = deal(fullfile(scratch, 'run.sh'), fullfile(scratch, 'pid'), fullfile(scratch, 'code'));
writeText(pidFile, '');
writeText(codeFile, '');
writeText(script, sprintf('{ %s >%s 2>&1 & trap "" HUP TERM; echo $! >%s; wait $!; echo $? >%s; } </dev/null >/dev/null 2>&1 &\n%s\n', ...
    strjoin(cellfun(@quoted, words, 'UniformOutput', false), ' '), quoted(logFile), quoted(pidFile), quoted(codeFile), ...
    ['until [ -s ' quoted(pidFile) ' ]; do kill -0 $! || exit 1; done']));
process.start = @() shell(['/bin/sh ' quoted(script)]);
process.exitCode = @() sscanf(readText(codeFile), '%d');
process.running = @() ~isempty(readText(pidFile)) && isempty(readText(codeFile));
process.signal = @(name) process.running() && ...
    system(sprintf('/bin/sh -c "kill -%s %d 2>/dev/null"', name, sscanf(readText(pidFile), '%d'))) == 0;
end

function process = javaProcess(words, logFile)
% Windows has no sh, and no signal but the one that kills.
if ~usejava('jvm')
    error('fuzzyrt:command', 'on Windows, fuzzyrt.m needs Java to run the command; install it, and start without -nojvm');
end
list = javaObject('java.util.ArrayList');
for k = 1:numel(words)
    list.add(javaObject('java.lang.String', words{k}));
end
builder = javaObject('java.lang.ProcessBuilder', list);
builder.directory(javaObject('java.io.File', pwd()));
builder.redirectErrorStream(true);
builder.redirectOutput(javaObject('java.io.File', logFile));
child = builder.start();
process = struct('start', @() [], 'exitCode', @() javaExitCode(child), 'running', @() child.isAlive(), ...
    'signal', @(~) child.destroyForcibly());
end

function code = javaExitCode(child)
code = [];
if ~child.isAlive()
    code = double(child.exitValue());
end
end

function shell(line)
[code, said] = system(line);
if code ~= 0
    error('fuzzyrt:command', '%s failed: %s', line, said);
end
end

function word = quoted(word)
word = ['''' strrep(word, '''', '''\''''') ''''];
end

%% The result

function [w, result] = readPlan(folder)
result = jsondecode(readText(fullfile(folder, 'result.json')));
if result.format_version > 1
    error('fuzzyrt:command', 'fuzzyrt %s is newer than this fuzzyrt.m; use the one of that release', result.version);
end
if ~isfield(result, 'criteria')
    result.criteria = struct('structure', {}, 'require', {}, 'priority', {}, 'value', {}, 'unit', {}, 'met', {});
end
result.criteria = structArray(result.criteria);
result.structures = structArray(result.structures);
if isfield(result, 'segments')
    result.segments.shapes = readSegments(fullfile(folder, 'segments.csv'));
end
w = [];
if isfile(fullfile(folder, 'plan.mat'))
    plan = load(fullfile(folder, 'plan.mat'));
    w = plan.w;
end
end

function shapes = readSegments(file)
[~, lines] = strtok(readText(file), newline);
pairs = reshape(sscanf(strrep(lines, ',', ' '), '%f'), 6, [])';
shapes = struct('beam', {}, 'weight', {}, 'row_mm', {}, 'left_mm', {}, 'right_mm', {});
for key = unique(pairs(:, 1:2), 'rows')'
    own = pairs(pairs(:, 1) == key(1) & pairs(:, 2) == key(2), :);
    shapes(end + 1, 1) = struct('beam', key(1), 'weight', own(1, 3), ...
        'row_mm', own(:, 4), 'left_mm', own(:, 5), 'right_mm', own(:, 6)); %#ok<AGROW>
end
end

function array = structArray(list)
% jsondecode gives a cell in place of a struct array if the entries differ in their fields.
array = list;
if iscell(list)
    array = struct();
    for k = 1:numel(list)
        for name = fieldnames(list{k})'
            array(k, 1).(name{1}) = list{k}.(name{1});
        end
    end
end
end

function announce(result, fatal)
switch result.status
    case 'unmet'
        missed = result.criteria(arrayfun(@(c) isequal(c.met, false), result.criteria));
        text = 'the segments break a limit; see the result''s warnings';
        if ~isempty(missed)
            text = ['the plan misses ' strjoin(strcat({missed.structure}, {' '}, {missed.require}), '; ')];
        end
    case 'infeasible'
        text = 'no plan exists';
        if isfield(result, 'conflict')
            text = ['no plan meets the goals of ' strjoin(result.conflict(:)', ', ')];
        end
    case 'stopped'
        text = [result.reason '; the plan, if any, is the best so far'];
    otherwise
        return
end
if fatal
    error(['fuzzyrt:' result.status], '%s: %s', result.status, text);
end
warning(['fuzzyrt:' result.status], '%s: %s', result.status, text);
end

%% Files

function path = expandHome(path)
if ~ispc() && strncmp(path, '~/', 2)
    path = [getenv('HOME') path(2:end)];
end
end

function path = absolutePath(path)
% MATLAB's load would otherwise take a leading dash for an option.
path = expandHome(path);
if ~isempty(path) && ~any(path(1) == ['/' filesep]) && ~(ispc() && any(path == ':'))
    path = [pwd() filesep path];
end
end

function makePrivateFolder(folder)
if ispc()
    mkdir(folder);
else
    shell(['mkdir -m 700 ' quoted(folder)]); % it will hold a patient's data
end
end

function removeFolder(folder)
if isOctave()
    confirm_recursive_rmdir(false, 'local');
end
if isfolder(folder)
    rmdir(folder, 's');
end
end

function text = readText(file)
id = openFile(file, 'r');
bytes = reshape(fread(id, Inf, '*uint8'), 1, []);
fclose(id);
if isOctave() % its text is UTF-8 already
    text = char(bytes);
else
    text = native2unicode(bytes, 'UTF-8');
end
end

function writeText(file, text)
if ~isOctave()
    text = unicode2native(text, 'UTF-8');
end
id = openFile(file, 'w');
written = fwrite(id, uint8(text));
if fclose(id) ~= 0 || written < numel(text)
    error('fuzzyrt:command', 'cannot write %s; make room, or set TMPDIR to another folder', file);
end
end

function id = openFile(file, mode)
[id, cause] = fopen(file, mode);
if id < 0
    error('fuzzyrt:command', 'cannot open %s: %s', file, cause);
end
end

function yes = isOctave()
yes = exist('OCTAVE_VERSION', 'builtin') ~= 0;
end
