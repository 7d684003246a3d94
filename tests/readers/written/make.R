# Writes tables and grids as R does.
rows <- read.csv("stack.csv")
write.table(rows, "tables/r.txt")
write.table(rows, "tables/r-no-header.txt", col.names = FALSE)
write.csv(unname(as.matrix(rows)), "tables/r-matrix.csv")
write.csv2(cbind(rows[1:5], s = complex(real = rows$re, imaginary = rows$im)), "tables/r-complex.csv")

grid <- outer(-1:1, 0:3, function(y, x) x + 10 * y + x * y^2)
write.csv(grid, "grids/r.csv")
write.table(grid, "grids/r.txt")
