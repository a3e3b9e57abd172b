//! A busy client does not make another wait. These go by the order of the replies, and not by the clock.

use crate::rig::*;

/// How many of a busy client's calls are answered before one that another client sent after them all.
async fn answered_first(rig: &Rig, calls: Vec<zbus::Message>, other_call: zbus::Message) -> usize {
    let (busy, other) = (rig.connect().await, rig.connect().await);
    rig.pause();
    let (replies, other_reply) =
        (busy.send_all(calls).await, other.send_all(vec![other_call]).await);
    rig.resume();
    let other_number = number_of(&other_reply.await[0]);
    replies.await.iter().filter(|reply| number_of(reply) < other_number).count()
}

#[tokio::test]
async fn a_call_with_many_pictures_lets_another_clients_picture_in_between() {
    let rig = Rig::new(DOTS);
    let photo = [b"P4\n2000 1000\n".as_slice(), &vec![0x0f; 250 * 1000]].concat();
    let widget =
        |id: u32| (id.to_string(), "image", Options::from([("data", photo.clone().into())]));
    let many =
        Client::message("dots", "Canvas.SetWidgets", &(0..16).map(widget).collect::<Vec<_>>());
    let one = Client::message("dots", "Canvas.SetImage", &(&photo, Options::new()));
    assert_eq!(answered_first(&rig, vec![many], one).await, 0);
}

#[tokio::test]
async fn a_snapshot_waits_for_a_large_screen_that_has_just_come_into_view() {
    let rig = Rig::new(&format!("{TEXT}page_ms = 3600000\n[page.long]\ntext = '{{value:v}}'"));
    let client = rig.connect().await;
    let long = |word: &str| format!("{word}\n\n").repeat(8000);
    let snapshot = async || {
        let reply = client.call("text", "Panel.Snapshot", &"txt").await.unwrap();
        rows(&text_of(&reply.body().deserialize::<Vec<u8>>().unwrap()))
    };
    for word in ["one", "two"] {
        client.call(ROOT, "Manager.SetValue", &("v", long(word))).await.unwrap();
        assert_eq!(snapshot().await, word);
    }
    rig.lcdbus("text text cover --screen cover --priority high");
    let widget = ("a", "text", Options::from([("text", long("hidden").into())]));
    client.call("text", "Canvas.SetWidget", &widget).await.unwrap();
    rig.lcdbus("clear text --screen cover");
    assert_eq!(snapshot().await, "hidden");
}
