function [result, failure] = run(scenario, varargin)
%RUN Simulate a scenario: a path, 'example:NAME' or a struct.
%   r = saddleflow.run('example:adpdd') returns the run as saddleflow.load does.
%   r = saddleflow.run(s, 'set', {'params.gain', 0}, 'output', 'fixed.h5') overrides
%   values and keeps the file. Other pairs are the command's flags, as 'compress', true.
%
%   Bad input is the error saddleflow:input, and a run that fails is saddleflow:run.
%   [r, failure] = saddleflow.run(...) returns the rows of such a run and its message instead.

[scratch, cleanup] = saddleflow.internal.scratch_folder(); %#ok<ASGLU>
reply = saddleflow.internal.invoke('run', scenario, varargin, scratch, fullfile(scratch, 'run.h5'));
result = saddleflow.load(reply.path);
saddleflow.internal.remove_arrays(reply.folder, @(name) isempty(strfind(result.scenario, name))); %#ok<STREMP>
failure = reply.message;
if reply.status ~= 0 && nargout < 2
    error('saddleflow:run', '%s\nFor the rows so far: [r, failure] = saddleflow.run(...)', failure);
end
end
