function plot_run(path, output)
% PLOT_RUN  Load a saddleflow run file and plot it: plot_run('run.h5', 'figure.png')
% It is tested with Octave. MATLAB itself is untested.

if exist('OCTAVE_VERSION', 'builtin')
    file = load(path);  % Octave has no h5read, but loads HDF5 as nested structs
    read = @(name) member(file, name);
else
    read = @(name) h5read(path, name);
end
words = @(name) deblank(cellstr(read(name)));

t = read('/t');
fired = read('/events/t');
model = words('/meta/model');
status = words('/meta/status');
names = words('/meta/blocks');
network = ~strcmp(model{1}, 'system');
if network
    names = {'x'};
end
fprintf('%s: %s, %d rows, %d events\n', model{1}, status{1}, numel(t), numel(fired));

figure('Visible', 'off');
panels = numel(names) + network;
for k = 1:numel(names)
    % The axes are reversed: a network's x is (dimension, agent, row).
    values = reshape(read(['/state/' names{k}]), [], numel(t));
    if k == 1
        fprintf('last %s:%s\n', names{k}, sprintf(' %.6f', values(:, end)));
    end
    subplot(panels, 1, k);
    plot(t, values', fired, max(values(:)) * ones(size(fired)), 'kv');
    ylabel(names{k}, 'Interpreter', 'none');
end
if network
    subplot(panels, 1, panels);
    plot(t, log10(read('/metrics/residual')));
    ylabel('log_{10} residual');
end
xlabel('t');
print(output, '-dpng');
end

function value = member(file, name)
parts = strsplit(name(2:end), '/');
value = getfield(file, parts{:});
end
