//! What panels run on: real or simulated devices, with or without a trace.

use std::path::PathBuf;
use std::sync::Arc;

use base::Nanos;
use parking_lot::Mutex;

use super::mailbox::Mailbox;
use super::panel_worker::PanelWorker;
use super::wear::{LedgerInMemory, WearLedger};
use crate::hardware::Module;
use crate::port::{Clock, Devices, Kernel, Probe, Recorder, Tapped, VirtualClock};
use crate::sim::{Board, Fault, I2cChips, PostedWrites, SimulatedModule};

#[derive(Clone)]
pub struct Setup {
    pub clock: Arc<dyn Clock>,
    /// Simulate the modules, with this cost added to every call.
    pub simulate: Option<Nanos>,
    /// The simulated pins move some time after each call, as on a Pi 5.
    pub posted_writes: bool,
    /// The clock of a simulated I2C bus.
    pub i2c_hertz: u64,
    /// If set, the simulated SPI bus runs at this speed whatever it is asked for.
    pub spi_hertz: Option<u64>,
    /// If set, the simulated panel of its name is really this module, whatever its configuration says.
    pub built_as: Option<Arc<Module>>,
    pub seed: u64,
    pub trace: Option<PathBuf>,
    /// The panels' states are logged. They are not for a model that only makes a picture.
    pub logs_states: bool,
    pub wear: Arc<dyn WearLedger>,
}

impl Setup {
    /// What a Pi's I2C runs at, unless it is told otherwise.
    const USUAL_I2C_HERTZ: u64 = 100_000;

    pub fn new(clock: Arc<dyn Clock>, simulate: Option<Nanos>, seed: u64) -> Self {
        Self {
            clock,
            simulate,
            posted_writes: false,
            i2c_hertz: Self::USUAL_I2C_HERTZ,
            spi_hertz: None,
            built_as: None,
            seed,
            trace: None,
            logs_states: true,
            wear: Arc::<LedgerInMemory>::default(),
        }
    }

    /// Simulated modules on a clock that never really waits. I2C is in fast mode, where the edges
    /// come closest together.
    pub fn instant(call_cost: Nanos, seed: u64) -> Self {
        Self {
            i2c_hertz: 400_000,
            ..Self::new(Arc::new(VirtualClock::default()), Some(call_cost), seed)
        }
    }

    fn as_built<'a>(&'a self, module: &'a Arc<Module>) -> &'a Arc<Module> {
        self.built_as.as_ref().filter(|built| built.name == module.name).unwrap_or(module)
    }

    pub(super) fn worker(&self, mailbox: Arc<Mailbox>) -> PanelWorker {
        let mut worker = PanelWorker::new(mailbox, &self.wear, self.clock.now());
        worker.logs_states = self.logs_states;
        if self.simulate.is_some() {
            let mut model = SimulatedModule::new(self.as_built(&worker.module), self.seed);
            model.inject(Fault::PowerCut, self.clock.now());
            worker.model = Some(Arc::new(Mutex::new(model)));
        }
        match self.trace.as_ref().map(|folder| Recorder::create(folder, &worker.module)) {
            Some(Ok(recorder)) => worker.recorder = Some(Arc::new(Mutex::new(recorder))),
            Some(Err(error)) => log::warn!(
                "panel {} is not traced: {error}; give --trace a folder that can be written",
                worker.module.name
            ),
            None => {}
        }
        worker
    }

    pub(super) fn devices(&self, workers: &[PanelWorker]) -> Arc<dyn Devices> {
        let models = workers
            .iter()
            .filter_map(|worker| Some((worker.module.name.clone(), worker.model.clone()?)))
            .collect();
        let clock = self.clock.clone();
        let posted =
            self.posted_writes.then(|| Arc::new(PostedWrites::new(clock.clone(), self.seed)));
        let pin_clock = posted.clone().map_or(clock.clone(), |posted| posted as Arc<dyn Clock>);
        let bare: Arc<dyn Devices> = match self.simulate {
            Some(call_cost) => {
                let Self { i2c_hertz, spi_hertz, .. } = *self;
                Arc::new(Board { clock, call_cost, i2c_hertz, spi_hertz, posted, models })
            }
            None => Arc::new(Kernel(clock)),
        };
        if self.simulate.is_none() && self.trace.is_none() {
            return bare;
        }
        let mut tapped = Tapped::new(bare, pin_clock);
        for worker in workers {
            let model = worker.model.clone().map(|model| model as Arc<Mutex<dyn Probe>>);
            let unsimulated = || Arc::new(Mutex::new(I2cChips::new(&worker.module)));
            let chips =
                worker.model.as_ref().map_or_else(unsimulated, |model| model.lock().i2c.clone());
            tapped.listen(
                self.as_built(&worker.module).clone(),
                chips,
                model.into_iter().chain(worker.recorder.clone()).collect(),
            );
        }
        Arc::new(tapped)
    }
}
