function result = load(path)
%LOAD Read a run file or a sweep file.
%   r = saddleflow.load('run.h5') has status, model, message, warnings, scenario, t and j;
%   state, metrics, result and stats, with a field for each name; events; and graph.
%   The row is the first axis: r.state.x(row, agent, coordinate). Everything counts from 1.
%
%   A sweep has status, scenario, keys, summary, with a field for each column, and the cell runs.
%   In the name of a field, '_' stands for what cannot be in one: params.gain is params_gain.

path = char(path);
if ~isfile(path)
    error('saddleflow:input', '%s: no such file', path);
end
try
    if exist('OCTAVE_VERSION', 'builtin')
        file = saddleflow.internal.read_octave(path);
    else
        file = saddleflow.internal.read_matlab(path);
    end
    version = file.meta.format_version;
catch cause
    error('saddleflow:input', '%s is no run file or sweep file: %s', path, cause.message);
end
if version > 1
    error('saddleflow:input', '%s has format %d, and needs a newer saddleflow', path, version);
end
if isfield(file, 'summary')
    result = sweep_of(file);
else
    result = run_of(file);
end
end

function s = sweep_of(file)
s = struct('status', word(file.meta, 'status'), 'scenario', word(file, 'scenario'));
s.keys = words(file.meta, 'keys');
s.summary = named(file.summary, words(file.meta, 'columns'));
s.runs = {};
runs = member(file, 'runs', struct());
for name = reshape(fieldnames(runs), 1, [])
    s.runs{str2double(regexprep(name{1}, '\D', '')) + 1, 1} = run_of(runs.(name{1}));
end
end

function r = run_of(file)
meta = file.meta;
r = struct('status', word(meta, 'status'), 'model', word(meta, 'model'), 'message', word(meta, 'message'), 'scenario', word(file, 'scenario'));
r.warnings = words(meta, 'warnings');
r.t = column(file, 't');
r.j = column(file, 'j');
r.state = named(file.state, words(meta, 'blocks'));
for name = reshape(fieldnames(r.state), 1, [])
    block = r.state.(name{1});
    if isscalar(r.t) && size(block, 1) > 1 % Octave drops a last axis of length 1, which the row is there
        r.state.(name{1}) = reshape(block, [1, size(block)]);
    end
end
r.metrics = named(member(file, 'metrics', struct()), words(meta, 'metrics'));
for group = {'result', 'stats'}
    values = member(file, group{1}, struct());
    r.(group{1}) = named(values, fieldnames(values));
end
names = words(file.events, 'names');
r.events.t = column(file.events, 't');
r.events.name = reshape(names(column(file.events, 'index') + 1), [], 1);
r.events.row = column(file.events, 'row');
r.graph = [];
if isfield(file, 'graph')
    r.graph.edges = reshape(column(file.graph, 'edges'), [], 2) + 1;
    r.graph.weights = column(file.graph, 'weights');
    r.graph.labels = words(file.graph, 'labels');
    r.graph.directed = file.graph.directed ~= 0;
end
end

% NAMED gives the datasets of a group in the order of their names, and under the same fields in both programs.
function values = named(group, names)
values = struct();
stored = fieldnames(group);
for k = 1:numel(names)
    field = saddleflow.internal.identifier(names{k});
    at = find(strcmp(cellfun(@saddleflow.internal.identifier, stored, 'UniformOutput', false), field));
    if isfield(values, field) || numel(at) > 1
        error('saddleflow:input', '"%s" and another name both become the field %s; rename one in the scenario', names{k}, field);
    elseif isempty(at)
        error('saddleflow:input', 'the file lacks "%s"', names{k});
    elseif isnumeric(group.(stored{at}))
        values.(field) = double(group.(stored{at}));
    else
        values.(field) = words(group, stored{at});
    end
end
end

function value = member(group, name, absent)
value = absent;
if isfield(group, name)
    value = group.(name);
end
end

function values = column(group, name)
values = double(reshape(member(group, name, []), [], 1));
end

function texts = words(group, name)
texts = cell(0, 1);
if ~isempty(member(group, name, ''))
    texts = reshape(deblank(cellstr(group.(name))), [], 1);
end
end

function text = word(group, name)
text = strjoin(reshape(words(group, name), 1, []), '');
end
