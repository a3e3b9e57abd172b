//! What each chip's model provides.

use base::Nanos;
use base::frame::Glass;

use super::context::Context;
use crate::port::Pins;

pub trait Model: Send {
    /// The pins have just changed from `before` to `now`.
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context);
    /// Takes whole bytes of data at once, if it can, with the clock's period.
    fn see_data(&mut self, _bytes: &[u8], _period: Nanos, _context: &mut Context) -> bool {
        false
    }

    /// The pins that the chip is driving, and their levels.
    fn output(&mut self, _context: &mut Context) -> (u32, u32) {
        (0, 0)
    }
    fn glass(&self, now: Nanos) -> Glass;
    /// Power comes back: registers as the datasheet says, RAM at random.
    fn power_up(&mut self, context: &mut Context);
    /// Executes an instruction that noise on the wires made up.
    fn execute(&mut self, instruction: u8, context: &mut Context);
    fn flip_ram(&mut self, context: &mut Context);
    /// A module whose select is not wired has it tied to the level that selects the chip.
    fn is_selected_high(&self) -> bool {
        false
    }
    /// A state that no instruction undoes on this wiring.
    fn permanent_fault(&self) -> Option<&'static str> {
        None
    }
    /// Nothing more will come, so what the host has left undone is judged.
    fn finish(&mut self, _context: &mut Context) {}
    /// How hard the glass is driven, on a chip that sets its own contrast or brightness.
    fn contrast(&self) -> Option<String> {
        None
    }
    /// What bears on the life of the glass, and breaks no rule.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}
