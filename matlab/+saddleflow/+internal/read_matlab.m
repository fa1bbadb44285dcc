function file = read_matlab(path)
%READ_MATLAB An HDF5 file as nested structs, with the axes in the file's order.
file = read_group(path, h5info(path));
end

function values = read_group(path, group)
values = struct();
for k = 1:numel(group.Datasets)
    dataset = group.Datasets(k);
    extents = dataset.Dataspace.Size;
    if any(extents == 0)
        value = zeros([fliplr(extents), 1]);
    else
        value = h5read(path, [regexprep(group.Name, '/$', ''), '/', dataset.Name]);
    end
    if isnumeric(value) && numel(extents) > 1 && ~isempty(value)
        value = permute(value, numel(extents):-1:1);
    elseif ~isnumeric(value)
        value = cellfun(@decode, cellstr(value), 'UniformOutput', false);
    end
    values.(saddleflow.internal.identifier(dataset.Name)) = value;
end
for k = 1:numel(group.Groups)
    values.(saddleflow.internal.identifier(regexprep(group.Groups(k).Name, '.*/', ''))) = read_group(path, group.Groups(k));
end
end

% The file declares its UTF-8 as ASCII, so that each character may be one byte of it.
function text = decode(text)
if ~isempty(text) && all(text < 256)
    text = native2unicode(uint8(text), 'UTF-8');
end
end
