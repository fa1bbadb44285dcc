function file = read_octave(path)
%READ_OCTAVE An HDF5 file as nested structs, with the axes in the file's order. Octave has no h5read.
file = upright(builtin('load', '-hdf5', make_absolute_filename(path)));
end

function value = upright(value)
if isstruct(value)
    value = structfun(@upright, value, 'UniformOutput', false);
elseif isnumeric(value)
    value = permute(value, ndims(value):-1:1);
end
end
