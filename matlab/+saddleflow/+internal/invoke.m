function reply = invoke(command, scenario, options, scratch, output)
%INVOKE Run the command, repeat its warnings, and raise its refusal.
%   The reply has its status, output and message, the path of its results, whether those are kept, and the folder of its arrays.

if mod(numel(options), 2) ~= 0
    error('saddleflow:input', 'options are pairs of a name and a value, as ''output'', ''run.h5''');
end
names = cellfun(@char, options(1:2:end), 'UniformOutput', false);
values = options(2:2:end);
reply.kept = any(strcmp(names, 'output'));
if reply.kept
    output = char(values{find(strcmp(names, 'output'), 1, 'last')});
end
reply.path = output;
folder = [output, '.inputs']; % resuming and counterexamples need the arrays again
reply.folder = folder;
earlier = saddleflow.internal.remove_arrays(folder, @(name) false);

words = {program(), command, '--json', ['--output=', output]};
for k = find(~strcmp(names, 'output'))
    if strcmp(names{k}, 'set')
        words = [words, overrides(values{k}, folder)]; %#ok<AGROW>
    else
        words{end + 1} = ['--', strrep(names{k}, '_', '-'), '=', spell(values{k}, '', folder)]; %#ok<AGROW>
    end
end
files = cellfun(@(name) fullfile(scratch, name), {'stdin', 'stdout', 'stderr'}, 'UniformOutput', false);
if isstruct(scenario) || isa(scenario, 'containers.Map')
    saddleflow.internal.write_file(files{1}, unicode2native(saddleflow.internal.encode(scenario, '', folder), 'UTF-8'));
    scenario = '-';
elseif ischar(scenario) || isstring(scenario)
    saddleflow.internal.write_file(files{1}, []);
else
    error('saddleflow:input', 'a scenario is a path, example:NAME or a struct, not a %s', class(scenario));
end
words = cellfun(@quote, [words, {'--', char(scenario)}], 'UniformOutput', false);
line = [strjoin(words, ' '), ' <', quote(files{1}), ' >', quote(files{2}), ' 2>', quote(files{3})];
if ispc()
    line = ['call ', line]; % cmd drops the quotes of a line that starts with one
end
[reply.status, ~] = system(line);
reply.output = read_text(files{2});
reply.message = report(read_text(files{3}));
if reply.status == 2
    saddleflow.internal.remove_arrays(folder, @(name) ~ismember(name, earlier));
    error('saddleflow:input', '%s', reply.message);
elseif reply.status == 127 || reply.status == 9009
    error('saddleflow:command', 'the command was not found: put saddleflow on PATH, or setenv(''SADDLEFLOW'', its path)');
elseif isempty(reply.output)
    error('saddleflow:run', 'saddleflow ended with status %d: %s', reply.status, reply.message);
end
end

function path = program()
path = getenv('SADDLEFLOW');
if isempty(path)
    path = 'saddleflow';
end
end

function words = overrides(pairs, folder)
if ~iscell(pairs) || mod(numel(pairs), 2) ~= 0
    error('saddleflow:input', 'set is a cell of keys and values, as {''params.gain'', 0}');
end
pairs = reshape(pairs.', 1, []); % a pair in each row will do too
words = cell(1, numel(pairs) / 2);
for k = 1:numel(words)
    key = regexprep(char(pairs{2 * k - 1}), '^data\.table$', 'data.file');
    words{k} = ['--set=', key, '=', spell(pairs{2 * k}, key, folder)];
end
end

function text = spell(value, key, folder)
if ischar(value) || isstring(value) && isscalar(value)
    text = char(value);
else
    text = saddleflow.internal.encode(value, key, folder);
end
end

% MATLAB can start a program only through a shell, so every word is quoted for it.
function word = quote(word)
if ispc()
    if any(ismember(word, ['%', char(10)]))
        error('saddleflow:input', 'on Windows an argument cannot hold %% or a line end: %s', word);
    end
    word = ['"', strrep(regexprep(word, '(\\+)("|$)', '$1$1$2'), '"', '""'), '"'];
else
    word = ['''', strrep(word, '''', '''\'''''), ''''];
end
end

function text = read_text(path)
text = '';
file = fopen(path, 'r');
if file >= 0
    bytes = fread(file, [1, Inf], '*uint8');
    fclose(file);
    if ~isempty(bytes)
        text = native2unicode(bytes, 'UTF-8');
    end
end
end

% REPORT repeats the warnings in the command's standard error, and returns the rest.
function message = report(text)
text = regexprep(text, 'stdin(, line \d+)?: ', ''); % a line of the text that was made from a struct tells nothing
lines = strsplit(text, char(10));
warned = strncmp(lines, 'warning: ', 9);
for line = lines(warned)
    warning('saddleflow:warning', '%s', line{1}(10:end));
end
message = strtrim(regexprep(strjoin(lines(~warned), char(10)), '^saddleflow: ', ''));
end
