//! A matrix that is printed as nested lists: `[[1, 2], [3, 4]]`, `{{1, 2}, {3, 4}}` or `[1 2; 3 4]`,
//! perhaps inside NumPy's `array(…)`.

/// The text with each innermost list on a line of its own, if it is nothing but lists that nest at
/// most `deepest` deep. A row that had a line to itself keeps its number.
pub fn as_rows(text: &str, deepest: usize) -> Option<String> {
    let text = (text.trim_end().strip_prefix("array("))
        .and_then(|rest| rest.strip_suffix(')'))
        .unwrap_or(text);
    if !text.trim_start().starts_with(['[', '{']) {
        return None;
    }
    let is_nested = text.matches(['[', '{']).nth(1).is_some();
    let mut rows = String::with_capacity(text.len());
    // Line ends inside a row, as NumPy wraps it, are put off to the row's end.
    let (mut depth, mut in_row, mut put_off) = (0usize, false, 0);
    let end_row = |rows: &mut String, put_off: &mut usize| {
        rows.extend(std::iter::repeat_n('\n', std::mem::take(put_off)));
    };
    for c in text.chars() {
        let has_cells = || {
            rows.chars()
                .rev()
                .take_while(|&c| c != '\n')
                .any(|c| !c.is_whitespace())
        };
        match c {
            '[' | '{' if depth == deepest || (in_row && has_cells()) => return None,
            '[' | '{' | ';' => {
                put_off = put_off.max(usize::from(has_cells()));
                end_row(&mut rows, &mut put_off);
                (depth, in_row) = (depth + usize::from(c != ';'), in_row || c != ';');
            }
            ']' | '}' => (depth, in_row) = (depth.checked_sub(1)?, false),
            '\n' if in_row && is_nested => {
                rows.push(' ');
                put_off += 1;
            }
            '\n' => {
                put_off += 1;
                end_row(&mut rows, &mut put_off);
            }
            _ if in_row => rows.push(c),
            _ if c == ',' || c.is_whitespace() => {}
            _ => return None,
        }
    }
    (depth == 0).then_some(rows)
}
