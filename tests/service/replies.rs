//! Made-up replies of the recipes' services, in the shape of the real ones.

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

/// One has left, one is cancelled, one has no live time, and one is late.
pub fn departures() -> String {
    let at = |minutes: i64| {
        let time = Timestamp::now() + SignedDuration::from_secs(minutes * 60 + 55);
        time.strftime("%Y-%m-%dT%H:%M:%S+00:00").to_string()
    };
    let trip = |line: &str, direction: &str, minutes: Option<i64>, delay: Value| {
        json!({
            "tripId": "1|2|3", "stop": { "type": "stop", "id": "900100003" }, "when": minutes.map(at),
            "plannedWhen": at(minutes.unwrap_or(5)), "delay": delay, "platform": null, "direction": direction,
            "line": { "type": "line", "name": line, "mode": "train" }, "remarks": [],
        })
    };
    let trips = [
        trip("U8", "Wittenau", Some(-3), 0.into()),
        trip("M4", "Falkenberg", Some(12), Value::Null),
        trip("S7", "Ahrensfelde", None, Value::Null),
        trip("U2", "Pankow", Some(2), 0.into()),
        trip("S5", "Strausberg Nord", Some(6), 180.into()),
        trip("100", "Zoologischer Garten", Some(14), 60.into()),
    ];
    json!({ "departures": trips, "realtimeDataUpdatedAt": 1_799_000_000 }).to_string()
}

pub fn weather() -> String {
    json!({
        "latitude": 52.52, "longitude": 13.42, "utc_offset_seconds": 3600, "timezone": "Europe/Berlin",
        "current_units": { "time": "iso8601", "interval": "seconds", "temperature_2m": "°C", "weather_code": "wmo code" },
        "current": { "time": "2027-01-04T09:00", "interval": 900, "temperature_2m": 3.6, "weather_code": 2, "wind_speed_10m": 14.2 },
        "daily_units": { "time": "iso8601", "weather_code": "wmo code" },
        "daily": {
            "time": ["2027-01-04", "2027-01-05", "2027-01-06"], "weather_code": [61, 73, 0],
            "temperature_2m_max": [6.2, 1.4, 4.0], "temperature_2m_min": [-0.4, -3.1, -5.8],
        },
    })
    .to_string()
}

/// The database is in this state.
pub fn containers(state: &str) -> String {
    let line = |(name, state): (&str, &str)| {
        json!({ "ID": "0123456789ab", "Image": name, "Names": name, "State": state, "Status": "Up 3 days" }).to_string() + "\n"
    };
    [("web", "running"), ("database", state), ("cache", "running")].map(line).concat()
}

pub fn printer(print_state: &str, klipper_state: &str) -> String {
    let status = json!({
        "webhooks": { "state": klipper_state, "state_message": "Heater not heating" },
        "print_stats": { "filename": "bracket.gcode", "total_duration": 4700.2, "print_duration": 4521.7, "state": print_state, "message": "Move out of range" },
        "virtual_sdcard": { "progress": 0.4231 },
        "extruder": { "temperature": 214.62, "target": 215.0 },
        "heater_bed": { "temperature": 59.97, "target": 60.0 },
    });
    json!({ "result": { "eventtime": 5781.2, "status": status } }).to_string()
}
