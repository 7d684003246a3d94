//! Golden fixtures, and the checker that grades another implementation against them.
