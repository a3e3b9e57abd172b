//! Reads one feed whenever it is due, and sleeps while nobody would see its values.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use content::reading::{Outcome, Source, Update};
use content::value::NoValue;
use futures_lite::future::poll_once;
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::panels::Panels;
use crate::host::clock;
use crate::sources::{Outcomes, Provider, each_outcome, period};

/// A source that takes longer, such as a disk on a dead network, shows a dash meanwhile. DS18B20
/// probes take 750 ms each, and those on one wire take turns.
const READ_TIMEOUT: Duration = Duration::from_secs(10);
/// Most reads end within this. Waiting for it keeps a dash from flashing up at a start, at a reload,
/// and when a page comes back.
pub const QUICK_READ: Duration = Duration::from_millis(200);

/// A command that is followed outlives the need for it by this long, so that a notice does not end it.
const LINGER: Duration = Duration::from_secs(3);

/// One of a feed's sources.
#[derive(Clone)]
struct Sampled {
    source: Source,
    /// A source that is pushed has none.
    period: Option<Duration>,
    /// The number of the period, counted from 1970, in which its graph last moved on.
    last_point: Option<u64>,
}

/// How long it is until the wall clock reaches the next multiple of `period`. Reading then makes a
/// clock's minute change on time, and all readings of a page change together.
fn until_next_period(period: Duration, now: SystemTime) -> Duration {
    let since_1970 = now.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    period - Duration::from_nanos((since_1970.as_nanos() % period.as_nanos()) as u64)
}

/// The shortest period among the sources that some panel needs now.
fn needed_period(
    sampled: &[Sampled],
    demand: &HashMap<String, HashSet<Source>>,
) -> Option<Duration> {
    let is_needed = |one: &&Sampled| demand.values().any(|needed| needed.contains(&one.source));
    sampled.iter().filter(is_needed).filter_map(|one| one.period).min()
}

#[derive(Clone)]
pub struct FeedTask {
    sampled: Vec<Sampled>,
    panels: Arc<Panels>,
}

impl FeedTask {
    pub fn new(sources: &[Source], panels: Arc<Panels>) -> Self {
        let sampled = |source: &Source| Sampled {
            source: source.clone(),
            period: period(source),
            last_point: None,
        };
        Self { sampled: sources.iter().map(sampled).collect(), panels }
    }

    /// `started` is the wall clock's second at which the read began.
    fn record(&mut self, outcomes: Outcomes, started: u64) {
        let update = |(one, outcome): (&mut Sampled, Outcome)| {
            // A graph keeps its own pace even if a quicker source shares its file.
            let point = one.period.map(|period| started / period.as_secs());
            let adds_point = outcome.is_ok()
                && point.is_none_or(|point| one.last_point.replace(point) != Some(point));
            Update { source: one.source.clone(), outcome, adds_point }
        };
        self.panels
            .store(self.sampled.iter_mut().zip(each_outcome(outcomes)).map(update).collect());
    }

    /// For how much longer the present readings may show, if there are any. A reading is too old once
    /// the next one is overdue, as it is when a page has been hidden for a while.
    fn time_until_too_old(&self, read_time: Duration) -> Option<Duration> {
        let values = self.panels.shared.values.lock();
        let time_left = |one: &Sampled| {
            let age = clock::now().saturating_sub(values.get(&one.source)?.read_at);
            Some((one.period? + read_time).saturating_sub(Duration::from_nanos(age)))
        };
        self.sampled.iter().filter_map(time_left).min()
    }

    /// After a pause, the old reading gets no more time because its provider is a patient one.
    async fn read(&mut self, provider: &mut dyn Provider, follows_a_pause: bool) {
        let started = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let limit = provider.patience().map_or(READ_TIMEOUT, |own| own + QUICK_READ);
        let mut answer = provider.read();
        // Most providers answer at once, and so need no timer.
        if let Some(outcomes) = poll_once(&mut answer).await {
            return self.record(outcomes, started);
        }
        let grace = if follows_a_pause { limit.min(READ_TIMEOUT) } else { limit };
        let patience = self.time_until_too_old(grace).unwrap_or(limit).clamp(QUICK_READ, limit);
        if let Ok(outcomes) = timeout(patience, &mut answer).await {
            return self.record(outcomes, started);
        }
        if patience < limit {
            self.record(Ok(vec![Err(NoValue::WAITING)]), started);
        }
        if let Ok(outcomes) = timeout(limit - patience, &mut answer).await {
            return self.record(outcomes, started);
        }
        self.record(Err("it does not answer; check its disk or sensor".into()), started);
        let outcomes = answer.await;
        self.record(outcomes, started);
    }

    fn is_needed(&self, demand: &HashMap<String, HashSet<Source>>) -> bool {
        self.sampled.iter().any(|one| demand.values().any(|needed| needed.contains(&one.source)))
    }

    /// Tells whether it had to wait.
    async fn wait_until_needed(&self) -> bool {
        let mut demand = self.panels.shared.demand.subscribe();
        if self.is_needed(&demand.borrow()) {
            return false;
        }
        let _ = demand.wait_for(|demand| self.is_needed(demand)).await;
        true
    }

    async fn wait_until_not_needed(&self) {
        let mut demand = self.panels.shared.demand.subscribe();
        loop {
            let _ = demand.wait_for(|demand| !self.is_needed(demand)).await;
            if timeout(LINGER, self.wait_until_needed()).await.is_err() {
                return;
            }
        }
    }

    /// Waits for the next period of the quickest source that is needed.
    async fn next_period(&self, shortest: Duration) {
        let mut demand = self.panels.shared.demand.subscribe();
        let period = needed_period(&self.sampled, &demand.borrow()).unwrap_or(shortest);
        let is_quicker =
            |demand: &_| needed_period(&self.sampled, demand).is_some_and(|new| new < period);
        tokio::select! {
            () = tokio::time::sleep(until_next_period(period, SystemTime::now())) => {}
            Ok(_) = demand.wait_for(is_quicker), if period > shortest => {}
        }
    }

    async fn poll(mut self, mut provider: Box<dyn Provider>, shortest: Duration) {
        loop {
            let keeps_its_period = !provider.keeps_its_own_time();
            tokio::select! {
                () = self.next_period(shortest), if keeps_its_period => {}
                () = provider.changed() => {}
            }
            let follows_a_pause = self.wait_until_needed().await;
            if follows_a_pause {
                let delay = provider.resume();
                if !delay.is_zero() {
                    tokio::time::sleep(delay).await;
                }
            }
            self.read(&mut *provider, follows_a_pause).await;
        }
    }

    async fn listen(mut self, mut provider: Box<dyn Provider>) {
        let (watcher, is_costly) = (self.clone(), provider.is_costly());
        loop {
            let take_changes = async {
                loop {
                    provider.changed().await;
                    self.read(&mut *provider, false).await;
                }
            };
            tokio::select! { () = take_changes => {}, () = watcher.wait_until_not_needed(), if is_costly => {} }
            provider.pause();
            self.read(&mut *provider, false).await;
            self.wait_until_needed().await;
        }
    }

    /// `first_done` is dropped once there is no sense in waiting for a first reading.
    pub async fn run(mut self, mut provider: Box<dyn Provider>, first_done: oneshot::Sender<()>) {
        let first_done = (!provider.is_costly()).then_some(first_done);
        if provider.is_costly() {
            self.wait_until_needed().await;
        }
        self.read(&mut *provider, false).await;
        drop(first_done);
        match self.sampled.iter().filter_map(|one| one.period).min() {
            Some(shortest) => self.poll(provider, shortest).await,
            None => self.listen(provider).await,
        }
    }
}

#[cfg(test)]
mod tests {
    use base::SECOND;
    use content::reading::{Reading, UsedSources};

    use super::*;
    use crate::sources::Answer;

    #[test]
    fn reads_fall_on_the_wall_clocks_multiples_of_their_period() {
        let wait_at = |milliseconds| {
            let now = SystemTime::UNIX_EPOCH + Duration::from_millis(milliseconds);
            until_next_period(Duration::from_secs(10), now).as_millis()
        };
        assert_eq!([59_999, 60_000, 63_500].map(wait_at), [1, 10_000, 6500]);
    }

    /// A probe that takes this long to say "new", and its own time limit.
    struct Slow(Duration, Option<Duration>);

    impl Provider for Slow {
        fn patience(&self) -> Option<Duration> {
            self.1
        }

        fn read(&mut self) -> Answer<'_> {
            Box::pin(async {
                tokio::time::sleep(self.0).await;
                Ok(vec![Ok(Reading::new("new", clock::now()))])
            })
        }
    }

    /// What shows 1, 6, 11 and 16 seconds into a read, if the reading before it was `age` seconds old.
    async fn shown_during_read(age: u64, read_seconds: u64) -> Vec<String> {
        shown_while_reading(age, Slow(Duration::from_secs(read_seconds), None), false).await
    }

    async fn shown_while_reading(age: u64, mut probe: Slow, follows_a_pause: bool) -> Vec<String> {
        let (panels, source) = (Arc::<Panels>::default(), Source::Temperature);
        let used = UsedSources { all: [source.clone()].into(), ..UsedSources::default() };
        panels.shared.values.lock().follow(
            &used,
            |_| Ok(Reading::new("old", clock::now() - age * SECOND)),
            0,
        );
        let mut task = FeedTask::new(std::slice::from_ref(&source), panels.clone());
        let watch = async {
            let mut shown = Vec::new();
            for wait in [1, 5, 5, 5] {
                tokio::time::sleep(Duration::from_secs(wait)).await;
                let values = panels.shared.values.lock();
                let dash = if values.warning(&source).is_some() { "- and a warning" } else { "-" };
                shown.push(
                    values.get(&source).map_or(dash, |reading| reading.value.shown()).to_owned(),
                );
            }
            shown
        };
        tokio::join!(task.read(&mut probe, follows_a_pause), watch).1
    }

    #[tokio::test(start_paused = true)]
    async fn a_page_that_comes_back_shows_no_old_value_while_a_patient_command_hangs() {
        let hanging = Slow(Duration::from_secs(100), Some(Duration::from_secs(120)));
        assert_eq!(shown_while_reading(30, hanging, true).await, ["-"; 4]);
    }

    #[tokio::test(start_paused = true)]
    async fn a_reading_that_is_too_old_is_missing_while_a_slow_source_is_read() {
        assert_eq!(shown_during_read(2, 8).await, ["old", "old", "new", "new"]);
        assert_eq!(shown_during_read(8, 8).await, ["old", "-", "new", "new"]);
        assert_eq!(shown_during_read(13, 8).await, ["-", "-", "new", "new"]);
        assert_eq!(shown_during_read(0, 14).await, ["old", "old", "- and a warning", "new"]);
    }
}
