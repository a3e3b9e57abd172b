use zbus::zvariant::Value;

use crate::rig::*;

#[tokio::test]
async fn each_limit_is_refused_and_changes_nothing() {
    let rig = Rig::new(DOTS);
    rig.lcdbus("text dots Before");
    let (before, client, none) = (rig.dots("dots"), rig.connect().await, Options::new());
    let long = "x".repeat(65_537);
    let widget = |key: &'static str, value: Value<'static>| {
        ("a", "sparkline", Options::from([(key, value)]))
    };
    let many: Vec<_> = (0..257).map(|id| (id.to_string(), "box", Options::new())).collect();
    let refusals = [
        client.call("dots", "Canvas.SetText", &long).await,
        client.call("dots", "Canvas.SetLine", &(0u32, &long)).await,
        client.call("dots", "Panel.Notify", &(&long, 1000u32)).await,
        client.call("/io/lcdbus1", "Manager.SetValue", &("key", &long)).await,
        client.call("dots", "Canvas.SetWidget", &widget("text", long.clone().into())).await,
        client.call("dots", "Canvas.SetWidget", &widget("values", vec![1.0; 1025].into())).await,
        client.call("dots", "Canvas.SetWidget", &widget("values", vec![1u8; 1025].into())).await,
        client.call("dots", "Canvas.SetWidget", &widget("values", vec!["1"; 1025].into())).await,
        client.call("dots", "Canvas.SetWidgets", &many).await,
        client.call("dots", "Canvas.SetImage", &(vec![0u8; (16 << 20) + 1], &none)).await,
        client.call("dots", "Canvas.SetImage", &(b"P4\n5001 5000\n".to_vec(), &none)).await,
        client
            .call(
                "dots",
                "Canvas.SetImage",
                &(b"#define a_width 9000\n#define a_height 9000\n{".to_vec(), &none),
            )
            .await,
        client.call("dots", "Panel.CreateScreen", &(&long, &none)).await,
    ];
    for (index, outcome) in refusals.into_iter().enumerate() {
        assert!(
            outcome
                .as_ref()
                .is_err_and(|refusal| refusal.starts_with("LimitsExceeded: the limit is")),
            "{index}: {outcome:?}"
        );
    }
    assert_eq!(rig.dots("dots"), before);
    client.call("dots", "Canvas.SetText", &&long[1..]).await.unwrap();
    client.call("dots", "Canvas.SetWidgets", &&many[1..]).await.unwrap();

    let large = |id: u32| (id.to_string(), "text", Options::from([("text", long[1..].into())]));
    client
        .call("dots", "Canvas.SetWidgets", &(1..=6).map(large).collect::<Vec<_>>())
        .await
        .unwrap();

    rig.write("lcdbus.toml", format!("{DOTS}#{}", "x".repeat(1 << 20)));
    assert!(rig.refused("check lcdbus.toml").1.contains("(1 MiB)"));
}

#[tokio::test]
async fn one_client_at_its_limit_does_not_lock_others_out() {
    let rig = Rig::new(TEXT);
    let mut clients = Vec::new();
    for _ in 0..4 {
        let client = rig.connect().await;
        for _ in 0..16 {
            client.create_screen("text", Options::new()).await.unwrap();
        }
        assert!(
            client
                .create_screen("text", Options::new())
                .await
                .unwrap_err()
                .contains("16 screens a client")
        );
        clients.push(client);
    }
    assert!(
        rig.connect()
            .await
            .create_screen("text", Options::new())
            .await
            .unwrap_err()
            .contains("64 screens a panel")
    );
    rig.lcdbus("text text base");
    assert_eq!(rig.reads("text"), "base");
}

#[tokio::test]
async fn options_of_any_type_are_refused_with_a_fix() {
    let rig = Rig::new(DOTS);
    let client = rig.connect().await;
    let deep = (0..30).fold(Value::from(1u8), |inner, _| Value::Value(Box::new(inner)));
    let path = zbus::zvariant::ObjectPath::from_static_str_unchecked("/a");
    let by_number = std::collections::HashMap::from([(1u32, 2u32)]);
    let odd = [
        deep,
        path.into(),
        (1u8, "a").into(),
        by_number.into(),
        f64::NAN.into(),
        u64::MAX.into(),
        (-1i16).into(),
        vec![vec![1u32]].into(),
    ];
    for value in odd {
        let refusal = client
            .call("dots", "Canvas.SetWidget", &("a", "box", Options::from([("x", value)])))
            .await
            .unwrap_err();
        assert!(refusal.starts_with("InvalidArgs") && refusal.contains("; "), "{refusal}");
    }
    let mixed = vec![Value::from(1u8), 2i64.into(), 2.5.into(), "4".into()];
    client
        .call(
            "dots",
            "Canvas.SetWidgets",
            &vec![("a", "sparkline", Options::from([("values", mixed.into())]))],
        )
        .await
        .unwrap();
}

#[tokio::test]
async fn a_clients_text_reaches_no_terminal_or_log_as_an_escape() {
    let rig = Rig::new(&format!(
        "{TEXT}{DOTS}[page.code]\npanel = 'dots'\nwidgets = [{{ kind = 'qr', width = 23, text = '{{value:v}}' }}]"
    ));
    let (client, evil) = (rig.connect().await, "\x1b[2J\u{9b}31m\n<3>error: forged\r\x07");
    client.call("text", "Canvas.SetText", &evil).await.unwrap();
    client
        .call(
            "text",
            "Panel.CreateScreen",
            &(evil, Options::from([("priority", "background".into())])),
        )
        .await
        .unwrap();
    client.call("/io/lcdbus1", "Manager.SetValue", &("v", evil)).await.unwrap();
    let refusal = client
        .call("text", "Canvas.SetWidget", &(evil, evil, Options::from([(evil, evil.into())])))
        .await
        .unwrap_err();
    for output in [
        rig.lcdbus("status"),
        rig.lcdbus("list"),
        rig.lcdbus("snapshot text"),
        rig.lcdbus("snapshot dots"),
        refusal,
        rig.log(),
    ] {
        assert!(
            !output.contains(|c: char| c.is_control() && c != '\n') && !output.contains("\n<3>"),
            "{output:?}"
        );
    }
}
