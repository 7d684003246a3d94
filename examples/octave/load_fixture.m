function [entry, problem, matrices] = load_fixture(suite, id)
% LOAD_FIXTURE  Loads a case of S, TR or Born data from an exported suite, in Octave or MATLAB.
%   ENTRY is the manifest's entry, and PROBLEM the problem, in which a fraction is text: '17/7'.
%   MATRICES(k) has the fields energy, modes (a level and a direction in each row) and values,
%   whose entry (i, j) leaves in mode i for a unit wave arriving in mode j.
%
%   [entry, problem, matrices] = load_fixture('suite', 'mixed');
%   S = matrices(1).values;
%   norm(S' * S - eye(size(S)))

  manifest = jsondecode(fileread(fullfile(suite, 'manifest.json')));
  entry = manifest.cases(strcmp({manifest.cases.id}, id));
  assert(isscalar(entry), 'no case has the id %s', id);
  problem = jsondecode(fileread(fullfile(suite, entry.files.problem_json.path)));
  cells = dlmread(fullfile(suite, entry.files.expected.path), ',', 1, 0);

  matrices = struct('energy', {}, 'modes', {}, 'values', {});
  for energy = unique(cells(:, 1), 'stable').'
    block = cells(cells(:, 1) == energy, :);
    n = sqrt(size(block, 1));
    % The table goes row by row, and reshape column by column. The point keeps .' from conjugating.
    values = reshape(complex(block(:, 6), block(:, 7)), n, n).';
    matrices(end + 1) = struct('energy', energy, 'modes', block(1:n, 4:5), 'values', values);
  end
end
