//! The meaning of a problem file.

use std::cell::Cell;
use std::path::Path;

use super::document::{self, Fault, Node, Value};
use super::term::{check_legendre, check_profile, check_support};
use super::{Exact, FormulaTerm, Levels, Model, Pauli, Problem, Profile, Term, limits};
use super::{ProjectionError, check_energy, check_energy_count, check_pauli, grid};
use crate::Error;
use crate::error::quoted;

/// The newest version of the format, and so far the only one.
pub const FORMAT: usize = 1;

type Read<T> = Result<T, Fault>;

/// Given `energies` stand in for the text's own, which may then be absent.
pub fn problem(
    text: &str,
    path: Option<&Path>,
    energies: Option<Vec<Exact>>,
) -> crate::Result<Problem> {
    // Text copied from a web page or a PDF has no-break spaces.
    let text = &document::without_wrapping(&text.replace('\u{a0}', " "));
    let read = document::parse(text).and_then(|root| Reader::default().problem(&root, energies));
    read.map_err(|Fault { offset, cause }| {
        let before = &text.as_bytes()[..offset.min(text.len())];
        let line = 1 + before.iter().filter(|&&b| b == b'\n').count();
        Error::input(cause).at(match path {
            Some(path) => format!("{}:{line}", path.display()),
            None => format!("line {line}"),
        })
    })
}

impl Node {
    fn fault<T>(&self, cause: impl ToString) -> Read<T> {
        Err(Fault {
            offset: self.offset,
            cause: cause.to_string(),
        })
    }

    /// Gives a failed check this value's position.
    fn check<T>(&self, outcome: crate::Result<T>) -> Read<T> {
        outcome.or_else(|cause| self.fault(cause))
    }

    fn text(&self, expected: &str) -> Read<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => self.fault(format!("expected {expected}")),
        }
    }

    fn whole(&self, key: &str) -> Read<usize> {
        let text = self.text(&format!("a whole number for `{key}`"))?;
        let number = self.check(text.parse::<Exact>())?.to_integer();
        match number.and_then(|n| usize::try_from(n).ok()) {
            Some(number) => Ok(number),
            None => self.fault(format!(
                "`{key}` must be a whole number within the limits, not {}",
                quoted(text)
            )),
        }
    }

    /// A list's items. A lone value counts as a list of one, as MATLAB's `jsonencode` writes it.
    fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The values of `keys`, in any letter case. Any other key is an error.
    fn fields<const K: usize>(&self, what: &str, keys: [&str; K]) -> Read<[Option<&Node>; K]> {
        let known = || keys.map(|key| format!("`{key}`")).join(", ");
        let Value::Table(members) = &self.value else {
            return self.fault(format!("{what} must be a table; its keys are {}", known()));
        };
        let mut found = [None; K];
        for (key, node) in members {
            match keys.iter().position(|k| k.eq_ignore_ascii_case(key)) {
                Some(i) if found[i].is_none() => found[i] = Some(node),
                Some(_) => return node.fault(format!("the key {} is given twice", quoted(key))),
                None => {
                    let key = quoted(key);
                    return node.fault(format!(
                        "unknown key {key} in {what}; its keys are {}",
                        known()
                    ));
                }
            }
        }
        Ok(found)
    }

    fn require<'a>(&self, field: Option<&'a Node>, key: &str) -> Read<&'a Node> {
        field.map_or_else(|| self.fault(format!("the key `{key}` is missing")), Ok)
    }
}

enum AnyTerm {
    Legendre(Term),
    Formula(FormulaTerm),
}

#[derive(Default)]
struct Reader {
    /// A short text such as `1e-9999` is a long number, so their total size has a limit too.
    bits: Cell<u64>,
}

impl Reader {
    fn problem(&self, root: &Node, given: Option<Vec<Exact>>) -> Read<Problem> {
        check_format(root)?;
        let keys = [
            "format",
            "model",
            "levels",
            "energies",
            "term",
            "projection",
        ];
        let [_, model, levels, energies, terms, projections] = root.fields("a problem", keys)?;
        let model = match model {
            Some(node) => node.check(node.text("the name of a model")?.parse())?,
            None => Model::default(),
        };
        let levels = match levels {
            Some(node) => node.check(node.text("a whole number or \"auto\"")?.parse())?,
            None => Levels::default(),
        };
        let (mut series, mut formulas) = (Vec::new(), Vec::new());
        for node in terms.map_or(&[][..], Node::items) {
            match self.term(model, node)? {
                AnyTerm::Legendre(term) => series.push(term),
                AnyTerm::Formula(term) => formulas.push(term),
            }
        }
        let energies = match given {
            Some(given) => given,
            None => self.energies(model, root.require(energies, "energies")?)?,
        };
        let problem = Problem::new(model, energies, series);
        let problem =
            root.check(problem.and_then(|p| p.with_formulas(formulas)?.with_levels(levels)))?;
        let projections = projections.map_or(&[][..], Node::items).iter();
        let errors = projections.map(|node| self.projection(model, node));
        Ok(problem.with_projection_errors(errors.collect::<Read<_>>()?))
    }

    fn projection(&self, model: Model, node: &Node) -> Read<ProjectionError> {
        let keys = ["pauli", "support", "error", "bias"];
        let [pauli, support, error, bias] = node.fields("a projection", keys)?;
        let record = ProjectionError {
            pauli: pauli.map_or(Ok(Pauli::Sigma0), |index| read_pauli(model, index))?,
            support: self.support(node.require(support, "support")?)?,
            error: self.number(node.require(error, "error")?)?,
            bias: bias.map_or(Ok(Exact::default()), |node| self.number(node))?,
        };
        node.check(record.checked())
    }

    fn support(&self, ends: &Node) -> Read<[Exact; 2]> {
        let Ok(support) = <[Exact; 2]>::try_from(self.numbers(ends)?) else {
            return ends.fault("`support` must be two numbers, [left, right]");
        };
        ends.check(check_support(&support)).map(|()| support)
    }

    fn spend(&self, node: &Node, bits: u64) -> Read<()> {
        self.bits.set(self.bits.get() + bits);
        if self.bits.get() > limits::TOTAL_BITS {
            let limit = limits::TOTAL_BITS >> 23;
            return node.fault(format!(
                "the exact numbers together are past the limit of {limit} MB"
            ));
        }
        Ok(())
    }

    fn number(&self, node: &Node) -> Read<Exact> {
        let number: Exact = node.check(node.text("a number")?.parse())?;
        self.spend(node, number.bits())?;
        Ok(number)
    }

    fn numbers(&self, node: &Node) -> Read<Vec<Exact>> {
        node.items().iter().map(|item| self.number(item)).collect()
    }

    fn energies(&self, model: Model, node: &Node) -> Read<Vec<Exact>> {
        let energy = |item: &Node| {
            let energy = self.number(item)?;
            item.check(check_energy(model, &energy))?;
            Ok(energy)
        };
        if !matches!(node.value, Value::Table(_)) {
            node.check(check_energy_count(node.items().len()))?;
            return node.items().iter().map(energy).collect();
        }
        let [from, to, count] = node.fields("a range of energies", ["from", "to", "count"])?;
        let from = energy(node.require(from, "from")?)?;
        let to = energy(node.require(to, "to")?)?;
        let count = node.require(count, "count")?.whole("count")?;
        node.check(check_energy_count(count))?;
        if count == 1 && from != to {
            return node.fault("`count = 1` cannot include both ends; list the one energy instead");
        }
        self.spend(node, count as u64 * (from.bits() + to.bits()))?;
        Ok(grid(&from, &to, count))
    }

    fn term(&self, model: Model, node: &Node) -> Read<AnyTerm> {
        let keys = ["pauli", "support", "formula", "x", "y"];
        let [pauli, support, formula, x, y] = node.fields("a term", keys)?;
        let pauli = pauli.map_or(Ok(Pauli::Sigma0), |index| read_pauli(model, index))?;

        let support = self.support(node.require(support, "support")?)?;

        if let Some(formula) = formula {
            if let Some(other) = x.or(y) {
                return other.fault("a term has either `formula`, or `x` and `y`, and not both");
            }
            let term = FormulaTerm::new(support, formula.text("a formula in quotes")?);
            return Ok(AnyTerm::Formula(formula.check(term)?.with_pauli(pauli)));
        }

        if x.or(y).is_none() {
            return node.fault("a term needs `formula`, or `x` and `y`");
        }
        let x = node.require(x, "x")?;
        let [series] = x.fields("`x`", ["legendre"])?;
        let series = x.require(series, "legendre")?;
        let legendre = self.numbers(series)?;
        series.check(check_legendre(&legendre))?;

        let profile = read_profile(node.require(y, "y")?)?;
        let term = node.check(Term::new(support, legendre, profile))?;
        Ok(AnyTerm::Legendre(term.with_pauli(pauli)))
    }
}

/// Comes first, so that a newer file is blamed for its version and not for its new keys.
fn check_format(root: &Node) -> Read<()> {
    let Value::Table(members) = &root.value else {
        return Ok(());
    };
    match members
        .iter()
        .find(|(key, _)| key.eq_ignore_ascii_case("format"))
    {
        Some((_, node)) if node.whole("format")? != FORMAT => node.fault(format!(
            "unknown format version; this edgewave reads `format = {FORMAT}`"
        )),
        _ => Ok(()),
    }
}

fn read_pauli(model: Model, node: &Node) -> Read<Pauli> {
    let Some(&pauli) = node.whole("pauli").ok().and_then(|i| Pauli::ALL.get(i)) else {
        return node.fault("`pauli` must be 0, 1, 2 or 3");
    };
    node.check(check_pauli(model, pauli))?;
    Ok(pauli)
}

fn read_profile(node: &Node) -> Read<Profile> {
    let expected = "`y` must be \"constant\", { hermite = k } or { scaled_hermite = k }";
    let profile = match &node.value {
        Value::Text(text) if text.eq_ignore_ascii_case("constant") => Profile::Constant,
        Value::Table(_) => match node.fields("`y`", ["hermite", "scaled_hermite"])? {
            [Some(k), None] => Profile::Hermite(k.whole("hermite")?),
            [None, Some(k)] => Profile::ScaledHermite(k.whole("scaled_hermite")?),
            _ => return node.fault(expected),
        },
        _ => return node.fault(expected),
    };
    node.check(check_profile(profile))?;
    Ok(profile)
}
