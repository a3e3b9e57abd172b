//! A program on the rig's bus.

use std::collections::HashMap;

use futures_lite::StreamExt;
use serde::Serialize;
use zbus::fdo::DBusProxy;
use zbus::zvariant::{DynamicType, OwnedObjectPath, Value};

/// A panel's name, or a whole path.
pub fn path_of(object: &str) -> String {
    if object.starts_with('/') {
        object.into()
    } else {
        format!("/io/lcdbus1/panels/{}", object.replace('-', "_"))
    }
}

/// The daemon numbers its messages, which tells their order whenever they are read.
pub fn number_of(reply: &zbus::Message) -> u32 {
    assert_eq!(reply.message_type(), zbus::message::Type::MethodReturn, "{reply:?}");
    reply.primary_header().serial_num().get()
}

pub type Options<'a> = HashMap<&'a str, Value<'a>>;

pub struct Client(pub zbus::Connection);

impl Client {
    /// `member` is like "Canvas.SetText".
    pub fn message(
        object: &str,
        member: &str,
        body: &(impl Serialize + DynamicType),
    ) -> zbus::Message {
        let (interface, method) = member.split_once('.').unwrap();
        let call = zbus::Message::method_call(path_of(object), method)
            .unwrap()
            .destination("io.lcdbus1")
            .unwrap();
        call.interface(format!("io.lcdbus1.{interface}")).unwrap().build(body).unwrap()
    }

    /// A refusal comes back as the last part of its name, then its text.
    pub async fn call(
        &self,
        object: &str,
        member: &str,
        body: &(impl Serialize + DynamicType),
    ) -> Result<zbus::Message, String> {
        let (interface, method) = member.split_once('.').unwrap();
        match self
            .0
            .call_method(
                Some("io.lcdbus1"),
                path_of(object),
                Some(format!("io.lcdbus1.{interface}")),
                method,
                body,
            )
            .await
        {
            Err(zbus::Error::MethodError(name, text, _)) => {
                Err(format!("{}: {}", name.rsplit('.').next().unwrap(), text.unwrap_or_default()))
            }
            reply => Ok(reply.unwrap()),
        }
    }

    /// Sends calls, and returns once the bus has passed them on. The future gives their replies in
    /// the order in which they came.
    pub async fn send_all(
        &self,
        calls: Vec<zbus::Message>,
    ) -> impl Future<Output = Vec<zbus::Message>> + use<> {
        let serials: Vec<_> =
            calls.iter().map(|call| Some(call.primary_header().serial_num())).collect();
        let replies = zbus::MessageStream::from(&self.0)
            .map(Result::unwrap)
            .filter(move |message| serials.contains(&message.header().reply_serial()));
        let replies = tokio::spawn(replies.take(calls.len()).collect());
        for call in calls {
            self.0.send(&call).await.unwrap();
        }
        self.wait_for_the_bus().await;
        async { replies.await.unwrap() }
    }

    pub async fn create_screen(&self, panel: &str, options: Options<'_>) -> Result<String, String> {
        self.create_named_screen(panel, "test", options).await
    }

    pub async fn create_named_screen(
        &self,
        panel: &str,
        name: &str,
        options: Options<'_>,
    ) -> Result<String, String> {
        let reply = self.call(panel, "Panel.CreateScreen", &(name, options)).await?;
        Ok(reply.body().deserialize::<OwnedObjectPath>().unwrap().to_string())
    }

    /// Returns once the bus has passed on all that was sent before.
    pub async fn wait_for_the_bus(&self) {
        DBusProxy::new(&self.0).await.unwrap().get_id().await.unwrap();
    }

    /// Returns once the bus has told everyone.
    pub async fn leave(self, witness: &Client) {
        let (name, bus) =
            (self.0.unique_name().unwrap().clone(), DBusProxy::new(&witness.0).await.unwrap());
        self.0.close().await.unwrap();
        while bus.name_has_owner((&name).into()).await.unwrap() {}
    }

    pub async fn signals(&self, member: &str) -> zbus::MessageStream {
        zbus::MessageStream::for_match_rule(
            format!("type='signal',member='{member}'").as_str(),
            &self.0,
            Some(1024),
        )
        .await
        .unwrap()
    }
}
