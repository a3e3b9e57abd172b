//! `lcdbus keys`, `choose` and `ask`: commands that wait for someone at the panel.

use std::time::Duration;

use base::printable;
use content::scene::ANY_KEY;
use futures_lite::StreamExt;

use super::arguments::{Ask, Question};
use super::client::{Client, Panel};
use super::output::{Failure, Outcome, print_line, stream};
use super::proxies::{CanvasProxy, Options, ScreenProxy};
use crate::daemon::stop_request;

/// A service that has stopped sends no signal, so the screen is looked for this often.
const LOOK_EVERY: Duration = Duration::from_secs(1);

fn bus_has_gone() -> Failure {
    "the bus has gone; try again once it is back".to_owned().into()
}

/// Runs `work` unless the user gives up or the screen goes.
async fn while_open(
    screen: &ScreenProxy<'_>,
    work: impl Future<Output = Outcome>,
) -> Option<Outcome> {
    let gone = async {
        while screen.inner().get_property::<bool>("Visible").await.is_ok() {
            tokio::time::sleep(LOOK_EVERY).await;
        }
    };
    let stop_request = match stop_request() {
        Ok(request) => request,
        Err(error) => return Some(Err(error.into())),
    };
    tokio::select! {
        outcome = work => Some(outcome),
        () = gone => Some(Err("the panel or the service has gone; see lcdbus list".to_owned().into())),
        () = stop_request => None,
    }
}

pub async fn print_presses(client: &Client, name: &str) -> Outcome {
    let options = Options::from([
        ("priority", "alert".into()),
        ("dwell_ms", u32::MAX.into()),
        ("keys", ANY_KEY.into()),
        ("wait_for_content", true.into()),
    ]);
    let object = client.panel(name).await?.create_screen("keys", options).await?;
    let (screen, canvas): (ScreenProxy, CanvasProxy) =
        (object.proxy().await?, object.proxy().await?);
    let mut presses = screen.receive_key().await?;
    canvas.set_text("Press a key").await?;
    let print = async {
        while let Some(press) = presses.next().await {
            let key = press.args()?.name;
            stream(format!("{}\n", printable(&key)).as_bytes())?;
            canvas.set_text(&key).await?;
        }
        Err(bus_has_gone())
    };
    while_open(&screen, print).await.unwrap_or(Ok(()))
}

/// It asks again each second, and so lasts over a restart of the service.
pub async fn listen(client: &Client, name: &str, keys: &[String]) -> Outcome {
    let (panel, stop_request) = (client.panel(name).await?.proxy, stop_request()?);
    let mut presses = panel.inner().receive_signal("Key").await?;
    panel.listen_for_keys(keys).await?;
    let print = async {
        while let Some(press) = presses.next().await {
            stream(format!("{}\n", printable(press.body().deserialize()?)).as_bytes())?;
        }
        Err(bus_has_gone())
    };
    let keep_asking = async {
        loop {
            tokio::time::sleep(LOOK_EVERY).await;
            let _ = panel
                .inner()
                .call_with_flags::<_, _, ()>(
                    "ListenForKeys",
                    zbus::proxy::MethodFlags::NoAutoStart.into(),
                    &keys,
                )
                .await;
        }
    };
    tokio::select! { outcome = print => outcome, () = keep_asking => Ok(()), () = stop_request => Ok(()) }
}

/// Shows a menu, and prints what `answer` makes of the chosen item's id and value.
async fn put(
    panel: &Panel,
    question: &Question,
    title: &str,
    items: &[(String, &str, Options<'_>)],
    answer: impl Fn(String, String) -> String,
) -> Outcome {
    let mut options = Options::from([
        ("priority", "alert".into()),
        ("wait_for_content", true.into()),
        ("menu_expires", true.into()),
    ]);
    options.extend(question.timeout.map(|seconds| ("menu_timeout_ms", (seconds * 1000).into())));
    let screen: ScreenProxy = panel.create_screen("question", options).await?.proxy().await?;
    let mut events = screen.receive_menu_event().await?;
    screen.set_menu(title, items).await?;
    let wait = async {
        let mut latest = None;
        while let Some(signal) = events.next().await {
            let signal = signal.args()?;
            match (signal.event.as_str(), signal.value.as_str()) {
                ("close", "done") => return latest.map_or(Err(Failure::silent(1)), print_line),
                ("close", _) => return Err(Failure::silent(1)),
                _ => latest = Some(answer(signal.id, signal.value)),
            }
        }
        Err(bus_has_gone())
    };
    while_open(&screen, wait).await.unwrap_or(Err(Failure::silent(1)))
}

pub async fn choose(client: &Client, question: &Question, items: &[String]) -> Outcome {
    let action = |(index, text): (usize, &String)| {
        (
            index.to_string(),
            "action",
            Options::from([("text", text.clone().into()), ("close", true.into())]),
        )
    };
    let actions: Vec<_> = items.iter().enumerate().map(action).collect();
    let text_of = |id: String, _| {
        id.parse().ok().and_then(|index: usize| items.get(index)).cloned().unwrap_or_default()
    };
    put(
        &client.panel(&question.panel).await?,
        question,
        question.title.as_deref().unwrap_or("Choose"),
        &actions,
        text_of,
    )
    .await
}

pub async fn ask(client: &Client, ask: &Ask) -> Outcome {
    let kind = if ask.kind == "ip" { "address" } else { &ask.kind };
    let title = ask.question.title.clone().unwrap_or(kind[..1].to_uppercase() + &kind[1..]);
    let (min, max) = if kind == "text" { ("min_length", "max_length") } else { ("min", "max") };
    let numbers = [(min, ask.min), (max, ask.max), ("decimals", ask.decimals.map(f64::from))]
        .into_iter()
        .filter_map(|(key, number)| Some((key, number?.into())));
    let texts = [("value", &ask.value), ("characters", &ask.characters)]
        .into_iter()
        .filter_map(|(key, text)| Some((key, text.clone()?.into())));
    let mut options: Options =
        numbers.chain(texts).chain([("text", title.clone().into())]).collect();
    options.extend(ask.secret.then(|| ("secret", true.into())));
    put(
        &client.panel(&ask.question.panel).await?,
        &ask.question,
        &title,
        &[(kind.into(), kind, options)],
        |_, value| value,
    )
    .await
}
