function kept = remove_arrays(folder, unwanted)
%REMOVE_ARRAYS Remove those of the files that encode has saved whose names are unwanted, and name the others.
kept = {};
if ~isfolder(folder)
    return
end
for file = reshape(dir(folder), 1, [])
    if isempty(regexp(file.name, '-saved-[\w-]+\.npy$', 'once'))
        continue
    elseif unwanted(file.name)
        delete(fullfile(folder, file.name));
    else
        kept{end + 1} = file.name; %#ok<AGROW>
    end
end
[~] = rmdir(folder); % if it is empty
end
