function field = identifier(name)
%IDENTIFIER The field for a name, with '_' for each byte that cannot be in one, as Octave's load has it.
field = char(unicode2native(name, 'UTF-8'));
field(~ismember(field, ['a':'z', 'A':'Z', '0':'9'])) = '_';
% MATLAB's fields start with a letter, and Octave's load puts '_' before any other start.
field = regexprep(field, '^([_\d])', 'x_$1');
field = regexprep(field, '^x__+', 'x_');
end
