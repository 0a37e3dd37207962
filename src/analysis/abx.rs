//! The ABX blind test: its trials, its score and what that means.

use std::fmt::Write;

/// The usual threshold below which a result is not put down to luck.
const SIGNIFICANCE: f64 = 0.05;

pub struct Test {
    /// For each trial, whether X is slot B.
    secrets: Vec<bool>,
    answers: Vec<bool>,
}

impl Test {
    pub fn new(trials: usize, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        Self { secrets: (0..trials).map(|_| random.bool()).collect(), answers: Vec::new() }
    }

    pub fn trials(&self) -> usize {
        self.secrets.len()
    }

    pub fn answered(&self) -> usize {
        self.answers.len()
    }

    /// Whether X is slot B in this trial. `None` once the test is over.
    pub fn x_is_b(&self) -> Option<bool> {
        self.secrets.get(self.answered()).copied()
    }

    pub fn answer(&mut self, x_is_b: bool) {
        if self.x_is_b().is_some() {
            self.answers.push(x_is_b);
        }
    }

    pub fn correct(&self) -> usize {
        self.secrets.iter().zip(&self.answers).filter(|(secret, answer)| secret == answer).count()
    }

    pub fn score(&self) -> String {
        format!("{} of {} correct", self.correct(), self.answered())
    }

    pub fn conclusion(&self) -> String {
        let p = p_value(self.correct(), self.answered());
        let odds = match p < 0.1 {
            true => format!("about once in {:.0} tests", p.recip()),
            false => format!("in {:.0} % of tests", 100.0 * p),
        };
        let meaning = match p < SIGNIFICANCE {
            true => "You very likely heard a difference.",
            false => "That does not show that you heard a difference.",
        };
        let p = if p < 1e-4 { format!("{p:.1e}") } else { format!("{p:.4}") };
        format!("Guessing does at least this well {odds} (p = {p}, one-sided). {meaning}")
    }

    /// One line for each trial, which ends in its `remark`, and then the result.
    pub fn log(&self, remark: impl Fn(usize) -> String) -> String {
        let name = |is_b: bool| if is_b { "B" } else { "A" };
        let mut log = String::new();
        for (index, (&secret, &answer)) in self.secrets.iter().zip(&self.answers).enumerate() {
            let mark = if secret == answer { "correct" } else { "wrong" };
            let _ = writeln!(
                log,
                "Trial {}: X was {}, answered {}, {mark}{}",
                index + 1,
                name(secret),
                name(answer),
                remark(index)
            );
        }
        format!("{log}{}. {}\n", self.score(), self.conclusion())
    }
}

/// The chance of at least `correct` right answers from tossing a coin.
fn p_value(correct: usize, trials: usize) -> f64 {
    let mut exactly = 0.5_f64.powi(trials as i32);
    let chances = (0..=trials - correct).map(|wrong| {
        let chance = exactly;
        exactly *= (trials - wrong) as f64 / (wrong + 1) as f64;
        chance
    });
    chances.sum()
}

#[cfg(test)]
mod tests {
    use super::p_value;

    #[test]
    fn p_values_are_tails_of_the_binomial_distribution() {
        assert_eq!(p_value(16, 16), 1.0 / 65_536.0);
        assert!((p_value(12, 16) - f64::from(1 + 16 + 120 + 560 + 1820) / 65_536.0).abs() < 1e-15);
        assert!((p_value(0, 99) - 1.0).abs() < 1e-12);
    }
}
