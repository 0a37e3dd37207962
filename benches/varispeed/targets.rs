//! Each figure has a goal, and a floor. Only a figure on the wrong side of its floor fails the run,
//! so a goal that is not met yet cannot hide a regression.

#[derive(Default)]
pub struct Targets(Vec<Target>);

pub struct Target {
    what: String,
    measured: f64,
    higher_is_better: bool,
    goal: f64,
    floor: f64,
}

impl Targets {
    pub fn at_most(&mut self, what: &str, measured: f64, goal: f64) -> &mut Target {
        self.add(Target { what: what.into(), measured, higher_is_better: false, goal, floor: goal })
    }

    pub fn at_least(&mut self, what: &str, measured: f64, goal: f64) -> &mut Target {
        self.add(Target { what: what.into(), measured, higher_is_better: true, goal, floor: goal })
    }

    fn add(&mut self, target: Target) -> &mut Target {
        self.0.push(target);
        self.0.last_mut().unwrap()
    }

    /// Prints them all. Returns whether every floor held.
    pub fn report(&self) -> bool {
        println!("\nMeasured    Floor            Goal");
        for target @ Target { what, measured, goal, floor, .. } in &self.0 {
            let held = if target.reaches(*floor) { "held" } else { "FAILED" };
            let met = if target.reaches(*goal) { "met" } else { "not met" };
            println!("{measured:>8.2} {floor:>8.2} {held:<6} {goal:>8.2} {met:<7}  {what}");
        }
        self.0.iter().all(|target| target.reaches(target.floor))
    }
}

impl Target {
    /// Without this, the goal is the floor.
    pub fn with_floor(&mut self, floor: f64) -> &mut Self {
        self.floor = floor;
        self
    }

    /// For a table: the figure, in bold if it misses its goal.
    pub fn cell(&self, write: fn(f64) -> String) -> String {
        let mark = if self.reaches(self.goal) { "" } else { "**" };
        format!("{mark}{}{mark}", write(self.measured))
    }

    fn reaches(&self, limit: f64) -> bool {
        if self.higher_is_better { self.measured >= limit } else { self.measured <= limit }
    }
}
