//! The interfaces for what only one controller can do, and the simulator's.

use std::sync::Arc;

use zbus::interface;
use zbus::message::Header;
use zbus::object_server::SignalEmitter;

use super::Result;
use super::canvas::Canvas;
use super::served::Served;
use crate::base::{RequestError, limits};
use crate::options::{Node, Value, choose};
use crate::scene::Feature;
use crate::sim::Fault;
use crate::worker::Request;

fn short(bytes: &[u8]) -> Result<Vec<u8>> {
    limits::LIST_ITEMS.check(bytes.len()).map(|()| bytes.into())
}

/// Sets a widget on the base screen.
async fn put_widget(
    served: &Arc<Served>,
    call: &Header<'_>,
    id: &str,
    kind: &str,
    options: Node,
) -> Result<()> {
    Canvas::base(served).update_widgets(call, Ok(vec![(id.into(), kind.into(), options)])).await
}

pub struct Ks0108(pub Arc<Served>);

#[interface(name = "io.lcdbus1.Ks0108")]
impl Ks0108 {
    async fn set_start_line(&self, #[zbus(header)] call: Header<'_>, line: u32) -> Result<()> {
        self.0.set(&call, Feature::StartLine(line)).await
    }
}

pub struct St7066u(pub Arc<Served>);

#[interface(name = "io.lcdbus1.St7066u")]
impl St7066u {
    async fn set_cursor(
        &self,
        #[zbus(header)] call: Header<'_>,
        row: u32,
        column: u32,
        style: String,
    ) -> Result<()> {
        self.0.set(&call, Feature::Cursor { row, column, style }).await
    }

    async fn set_glyph(
        &self,
        #[zbus(header)] call: Header<'_>,
        slot: u32,
        rows: &[u8],
    ) -> Result<()> {
        self.0.set(&call, Feature::Glyph { slot, rows: short(rows)? }).await
    }

    async fn set_shift(&self, #[zbus(header)] call: Header<'_>, cells: i32) -> Result<()> {
        self.0.set(&call, Feature::Shift(cells)).await
    }
}

pub struct St7920(pub Arc<Served>);

#[interface(name = "io.lcdbus1.St7920")]
impl St7920 {
    async fn set_rom_text(&self, #[zbus(header)] call: Header<'_>, text: &str) -> Result<()> {
        limits::TEXT_BYTES.check(text.len())?;
        let options =
            Node::table([("text", Value::Text(text.into())), ("font", Value::Text("rom".into()))]);
        put_widget(&self.0, &call, "rom-text", "text", options).await
    }

    async fn set_cursor(
        &self,
        #[zbus(header)] call: Header<'_>,
        row: u32,
        column: u32,
        style: String,
    ) -> Result<()> {
        self.0.set(&call, Feature::Cursor { row, column, style }).await
    }

    async fn set_glyph(
        &self,
        #[zbus(header)] call: Header<'_>,
        slot: u32,
        rows: &[u8],
    ) -> Result<()> {
        self.0.set(&call, Feature::Glyph { slot, rows: short(rows)? }).await
    }

    async fn set_reverse(
        &self,
        #[zbus(header)] call: Header<'_>,
        row: u32,
        on: bool,
    ) -> Result<()> {
        self.0.set(&call, Feature::Reverse { row, on }).await
    }

    async fn set_start_line(&self, #[zbus(header)] call: Header<'_>, line: u32) -> Result<()> {
        self.0.set(&call, Feature::StartLine(line)).await
    }
}

pub struct St7567(pub Arc<Served>);

#[interface(name = "io.lcdbus1.St7567")]
impl St7567 {
    async fn set_start_line(&self, #[zbus(header)] call: Header<'_>, line: u32) -> Result<()> {
        self.0.set(&call, Feature::StartLine(line)).await
    }

    async fn set_inverse(&self, #[zbus(header)] call: Header<'_>, on: bool) -> Result<()> {
        self.0.set(&call, Feature::Inverse(on)).await
    }

    async fn set_all_on(&self, #[zbus(header)] call: Header<'_>, on: bool) -> Result<()> {
        self.0.set(&call, Feature::AllOn(on)).await
    }

    async fn set_icons(&self, #[zbus(header)] call: Header<'_>, bits: &[u8]) -> Result<()> {
        self.0.set(&call, Feature::Icons(short(bits)?)).await
    }
}

pub struct Ht1621(pub Arc<Served>);

#[interface(name = "io.lcdbus1.Ht1621")]
impl Ht1621 {
    async fn set_segments(
        &self,
        #[zbus(header)] call: Header<'_>,
        digits: &[u8],
        colon: bool,
    ) -> Result<()> {
        let digits = short(digits)?;
        let whole = digits
            .iter()
            .copied()
            .chain(std::iter::repeat(0))
            .take(digits.len().max(self.0.module().size.0 as usize));
        let options =
            Node::table([("digits", Value::Bytes(whole.collect())), ("colon", Value::Flag(colon))]);
        put_widget(&self.0, &call, "segments", "segments", options).await
    }

    async fn set_ram(&self, #[zbus(header)] call: Header<'_>, nibbles: &[u8]) -> Result<()> {
        let blank = vec![0; self.0.module().size.0 as usize];
        let options =
            Node::table([("digits", Value::Bytes(blank)), ("ram", Value::Bytes(short(nibbles)?))]);
        put_widget(&self.0, &call, "segments", "segments", options).await
    }

    async fn set_timer(&self, #[zbus(header)] call: Header<'_>, hertz: u32) -> Result<()> {
        self.0.set(&call, Feature::Timer { hertz }).await
    }

    async fn set_watchdog(
        &self,
        #[zbus(header)] call: Header<'_>,
        milliseconds: u32,
    ) -> Result<()> {
        self.0.set(&call, Feature::Watchdog { milliseconds }).await
    }

    async fn feed_watchdog(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.0.set(&call, Feature::FeedWatchdog).await
    }

    #[zbus(signal)]
    pub async fn interrupt(emitter: &SignalEmitter<'_>, count: u64) -> zbus::Result<()>;
}

pub struct Simulator(pub Arc<Served>);

#[interface(name = "io.lcdbus1.Simulator")]
impl Simulator {
    async fn inject_fault(&self, #[zbus(header)] call: Header<'_>, fault: &str) -> Result<()> {
        let _turn = self.0.service.clients.turn(&call).await?;
        let fault = choose(fault, &Fault::NAMES)
            .map_err(|problem| RequestError::Invalid(format!("fault {problem}")))?;
        self.0.mailbox.ask(Request::Inject(fault));
        self.0.ask(Request::Inspect).await.map(drop)
    }

    #[zbus(out_args("findings"))]
    async fn inspect(&self) -> Result<Vec<String>> {
        Ok(self.0.ask(Request::Inspect).await?.findings)
    }
}
