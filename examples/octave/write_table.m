function write_table(file, matrices)
% WRITE_TABLE  Writes matrices, laid out as LOAD_FIXTURE gives them, for `edgewave check`.
%
%   write_table('s.csv', matrices)

  out = fopen(file, 'w');
  assert(out >= 0, 'cannot write %s', file);
  fprintf(out, 'energy,out_level,out_dir,in_level,in_dir,re,im\n');
  for matrix = matrices(:).'
    for i = 1:size(matrix.modes, 1)
      for j = 1:size(matrix.modes, 1)
        value = matrix.values(i, j);
        fprintf(out, '%.17g,%d,%d,%d,%d,%.17g,%.17g\n', matrix.energy, ...
                matrix.modes(i, :), matrix.modes(j, :), real(value), imag(value));
      end
    end
  end
  fclose(out);
end
