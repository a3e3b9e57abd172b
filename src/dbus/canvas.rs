//! `io.lcdbus1.Canvas`, on panels for their base screen and on screens.

use std::sync::Arc;

use zbus::interface;
use zbus::message::Header;

use super::clients::Turn;
use super::options::{Options, Updates};
use super::served::Served;
use super::{Result, aside};
use crate::base::limits;
use crate::options::{Node, Value, read_options};
use crate::render::{Surface, decode_image, is_large_image};
use crate::scene::{Change, Item, ScreenId};
use crate::widget::{ImageStyle, Widget};

pub struct Canvas {
    pub served: Arc<Served>,
    pub screen: ScreenId,
}

impl Canvas {
    pub fn base(served: &Arc<Served>) -> Self {
        Self { served: served.clone(), screen: ScreenId::Base }
    }

    /// Waits for the caller's turn, and checks that it may change this screen.
    pub async fn admit(&self, call: &Header<'_>) -> Result<Turn<'_>> {
        let service = &self.served.service;
        let turn = service.clients.turn(call).await?;
        let owner = self
            .served
            .peek(|compositor| compositor.screen(self.screen).map(|screen| screen.owner))?;
        if owner.is_some_and(|owner| owner.session != turn.session()) {
            let client = turn.client(&service.bus).await?;
            self.served.peek(|compositor| compositor.screen(self.screen)?.check_access(client))?;
        }
        Ok(turn)
    }

    fn surface(&self) -> Surface {
        self.served.peek(|compositor| compositor.surface.clone())
    }

    fn apply(&self, change: Change) -> Result<()> {
        self.served.change(|compositor, now| compositor.draw(self.screen, change, now))?;
        if self.screen == ScreenId::Base {
            self.served.keep();
        }
        Ok(())
    }

    /// Decodes off the bus's thread, and only one large image at a time.
    async fn decoding<T: Send + 'static, W>(
        &self,
        is_large: bool,
        work: impl FnOnce() -> W,
    ) -> Result<T>
    where
        W: FnOnce() -> Result<T> + Send + 'static,
    {
        let _alone =
            if is_large { self.served.service.large_image.acquire().await.ok() } else { None };
        aside(work()).await
    }

    async fn prepare(&self, id: String, kind: String, options: Node) -> Result<Item> {
        let surface = self.surface();
        let is_large = match options.find("data").map(|data| &data.value) {
            Some(Value::Bytes(file)) => is_large_image(file)?,
            Some(_) => true,
            None => return Item::new(&id, &Widget::from_client(&kind, &options)?, &surface),
        };
        self.decoding(is_large, || {
            move || Item::new(&id, &Widget::from_client(&kind, &options)?, &surface)
        })
        .await
    }

    /// An empty kind removes its widget.
    pub async fn update_widgets(
        &self,
        call: &Header<'_>,
        widgets: Result<Vec<(String, String, Node)>>,
    ) -> Result<()> {
        let _turn = self.admit(call).await?;
        let (removals, additions): (Vec<_>, Vec<_>) =
            widgets?.into_iter().partition(|(_, kind, _)| kind.is_empty());
        limits::WIDGETS.check(additions.len())?;
        let (mut set, mut weight) = (Vec::new(), 0);
        for (id, kind, options) in additions {
            let item = self.prepare(id, kind, options).await?;
            weight += item.widget.content_bytes();
            limits::SCREEN_BYTES.check(weight)?;
            set.push(item);
            tokio::task::coop::consume_budget().await;
        }
        self.apply(Change::Widgets {
            remove: removals.into_iter().map(|(id, ..)| id).collect(),
            set,
        })
    }
}

#[interface(name = "io.lcdbus1.Canvas")]
impl Canvas {
    async fn set_text(&self, #[zbus(header)] call: Header<'_>, text: &str) -> Result<()> {
        let _turn = self.admit(&call).await?;
        limits::TEXT_BYTES.check(text.len())?;
        self.apply(Change::Text(text.into()))
    }

    async fn set_line(&self, #[zbus(header)] call: Header<'_>, row: u32, text: &str) -> Result<()> {
        let _turn = self.admit(&call).await?;
        limits::TEXT_BYTES.check(text.len())?;
        self.apply(Change::Line(row, text.into()))
    }

    async fn set_image(
        &self,
        #[zbus(header)] call: Header<'_>,
        file: &[u8],
        options: Options,
    ) -> Result<()> {
        let _turn = self.admit(&call).await?;
        let (style, surface) = (read_options(&options.0?, ImageStyle::read)?, self.surface());
        surface.check_has_dots()?;
        let work = || {
            let file = file.to_vec();
            move || decode_image(&file, &style, surface.area, &surface)
        };
        self.apply(Change::Picture(self.decoding(is_large_image(file)?, work).await?))
    }

    async fn set_pixels(
        &self,
        #[zbus(header)] call: Header<'_>,
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        dots: &[u8],
    ) -> Result<()> {
        let _turn = self.admit(&call).await?;
        self.apply(Change::pixels(x, y, width, height, dots, &self.surface())?)
    }

    async fn set_widget(
        &self,
        #[zbus(header)] call: Header<'_>,
        id: &str,
        kind: &str,
        options: Options,
    ) -> Result<()> {
        let _turn = self.admit(&call).await?;
        limits::NAME_BYTES.check(id.len().max(kind.len()))?;
        let item = self.prepare(id.into(), kind.into(), options.0?).await?;
        self.apply(Change::Widgets { remove: Vec::new(), set: vec![item] })
    }

    async fn set_widgets(&self, #[zbus(header)] call: Header<'_>, widgets: Updates) -> Result<()> {
        self.update_widgets(&call, widgets.0).await
    }

    async fn remove_widget(&self, #[zbus(header)] call: Header<'_>, id: &str) -> Result<()> {
        let _turn = self.admit(&call).await?;
        limits::NAME_BYTES.check(id.len())?;
        self.apply(Change::Widgets { remove: vec![id.into()], set: Vec::new() })
    }

    async fn clear(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        let _turn = self.admit(&call).await?;
        self.apply(Change::Clear)
    }
}
