//! A web server on loopback, whose answers a test writes itself.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, ServerConnection, StreamOwned};

/// Takes a request's head in lower case, and writes the answer.
type Answer = Arc<dyn Fn(&str, &mut dyn Write) -> std::io::Result<()> + Send + Sync>;

pub struct WebServer {
    pub url: String,
    answer: Arc<Mutex<Answer>>,
    requests: Arc<Mutex<Vec<String>>>,
}

/// Each of `headers` ends with CR and LF.
pub fn reply(status: u32, headers: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    let length = body.as_ref().len();
    [
        format!("HTTP/1.1 {status} X\r\n{headers}Content-Length: {length}\r\n\r\n").as_bytes(),
        body.as_ref(),
    ]
    .concat()
}

fn serve(mut stream: impl Read + Write, answer: Answer, requests: &Mutex<Vec<String>>) {
    let lines = BufReader::new(&mut stream).lines().map_while(Result::ok);
    let head = Vec::from_iter(lines.take_while(|line| !line.is_empty())).join("\n").to_lowercase();
    if !head.is_empty() {
        requests.lock().push(head.clone());
        // The client may leave early.
        let _ = answer(&head, &mut stream).and_then(|()| stream.flush());
    }
}

impl WebServer {
    fn start(tls: Option<Arc<ServerConfig>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!(
            "{}://{}",
            if tls.is_some() { "https" } else { "http" },
            listener.local_addr().unwrap()
        );
        let hang_up: Answer = Arc::new(|_, _| Ok(()));
        let server = Self { url, answer: Arc::new(hang_up.into()), requests: Arc::default() };
        let (answer, requests) = (server.answer.clone(), server.requests.clone());
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (tls, answer, requests) =
                    (tls.clone(), answer.lock().clone(), requests.clone());
                std::thread::spawn(move || match tls {
                    Some(tls) => serve(
                        StreamOwned::new(ServerConnection::new(tls).unwrap(), stream),
                        answer,
                        &requests,
                    ),
                    None => serve(stream, answer, &requests),
                });
            }
        });
        server
    }

    pub fn new() -> Self {
        Self::start(None)
    }

    /// The folder has cert.pem and key.pem.
    #[allow(deprecated, reason = "the only provider is ring")]
    pub fn with_tls(folder: &Path) -> Self {
        let certificate = CertificateDer::from_pem_file(folder.join("cert.pem")).unwrap();
        let key = PrivateKeyDer::from_pem_file(folder.join("key.pem")).unwrap();
        Self::start(Some(
            ServerConfig::builder()
                .with_no_client_auth()
                .with_single_cert(vec![certificate], key)
                .unwrap()
                .into(),
        ))
    }

    pub fn answer_with(
        &self,
        answer: impl Fn(&str, &mut dyn Write) -> std::io::Result<()> + Send + Sync + 'static,
    ) {
        *self.answer.lock() = Arc::new(answer);
    }

    pub fn answer(&self, reply: Vec<u8>) {
        self.answer_with(move |_, stream| stream.write_all(&reply));
    }

    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().clone()
    }
}
