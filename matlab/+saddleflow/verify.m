function claims = verify(scenario, varargin)
%VERIFY Search for counterexamples to the claims about a scenario.
%   claims = saddleflow.verify(s) returns a struct for each claim, with id, verdict,
%   statement, margin and trials. "held" says that no violation was found, and is no proof.
%   A claim that is violated has the run that shows it in run, as saddleflow.load gives it.
%
%   saddleflow.verify(s, 'output', 'found') keeps the counterexamples in that folder, and
%   gives their paths in counterexample. 'set' and the command's flags are as in saddleflow.run.

[scratch, cleanup] = saddleflow.internal.scratch_folder(); %#ok<ASGLU>
reply = saddleflow.internal.invoke('verify', scenario, varargin, scratch, fullfile(scratch, 'found'));
if reply.status == 1
    error('saddleflow:run', '%s', reply.message);
end
document = jsondecode(reply.output);
found = document.claims;
if isstruct(found)
    found = num2cell(found); % it is a cell already if the claims differ in their fields
end
blank = struct('id', '', 'verdict', '', 'statement', '', 'margin', NaN, 'trials', 0, 'where', '', 'reason', '', 'counterexample', '', 'run', []);
claims = repmat(blank, 1, numel(found));
for k = 1:numel(found)
    for name = reshape(intersect(fieldnames(blank), fieldnames(found{k})), 1, [])
        if ~isempty(found{k}.(name{1}))
            claims(k).(name{1}) = found{k}.(name{1});
        end
    end
    file = regexprep(claims(k).counterexample, '\.yaml$', '.h5');
    if isfile(file)
        claims(k).run = saddleflow.load(file);
    end
    if ~reply.kept
        claims(k).counterexample = '';
    end
end
end
