% Writes tables, matrices and grids as Octave does.
1;

function S = matrices(name)
  rows = dlmread(name, ',', 1, 0);
  ends = [0; find(diff(rows(:, 1))); size(rows, 1)];
  for k = 1:numel(ends) - 1
    run = rows(ends(k) + 1:ends(k + 1), 6:7) * [1; 1i];
    S{k} = reshape(run, sqrt(numel(run)), []).';
  end
end

save_header_format_string('# Created by Octave');
rows = dlmread('stack.csv', ',', 1, 0);
csvwrite('tables/octave-complex.csv', [rows(:, 1:5), rows(:, 6:7) * [1; 1i]]);

pages = matrices('stack.csv');
S = cat(3, pages{:});
E = [1.5, 1.8];
save -v6 stack/octave-6.mat S
save -v7 stack/octave-7.mat E S
save stack/octave-text.mat E S
csvwrite('stack/octave.csv', vertcat(pages{:}));

S = matrices('ragged.csv');
save -v7 ragged/octave-cell.mat S
save ragged/octave-text.mat S

x = 0:3;
y = -1:1;
V = x + 10 * y' + x .* y' .^ 2;
save -v4 grids/octave-4.mat V
save -v7 grids/octave-7.mat x y V
save grids/octave-text.mat x y V

S = speye(3);
save -v7 refused/sparse.mat S
S = struct('matrix', eye(3));
save -v7 refused/struct.mat S
