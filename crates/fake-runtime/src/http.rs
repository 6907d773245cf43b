//! Just enough HTTP to be able to break it.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;

pub struct Request {
    pub method: String,
    pub path: String,
    pub query: String,
    /// With names in lower case.
    pub headers: HashMap<String, String>,
    pub body: String,
}

pub enum Reply {
    Send {
        status: u16,
        headers: String,
        body: String,
    },
    /// 200 with this body, packed with gzip and sent in ten pieces with this pause before each.
    Trickle(String, std::time::Duration),
    HangUp,
    /// Says nothing until the client gives up.
    Stall,
}

impl Reply {
    pub fn new(status: u16, body: impl ToString) -> Self {
        Self::Send { status, headers: String::new(), body: body.to_string() }
    }
}

pub fn serve(mut stream: TcpStream, answer: impl FnOnce(&Request) -> Reply) -> io::Result<()> {
    let mut reader = BufReader::new(stream.try_clone()?);
    let head: Vec<String> =
        reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let Some(&[method, target, _]) =
        head.first().map(|line| line.split(' ').collect::<Vec<_>>()).as_deref()
    else {
        return Ok(());
    };
    let fields = head.iter().filter_map(|line| line.split_once(": "));
    let headers: HashMap<_, _> =
        fields.map(|(name, value)| (name.to_lowercase(), value.to_owned())).collect();
    let mut body =
        vec![0; headers.get("content-length").map_or(0, |length| length.parse().unwrap())];
    reader.read_exact(&mut body)?;
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    let body = String::from_utf8(body).unwrap();
    match answer(&Request {
        method: method.into(),
        path: path.into(),
        query: query.into(),
        headers,
        body,
    }) {
        Reply::Send { status, headers, body } => {
            let length = body.len();
            write!(
                stream,
                "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {length}\r\n{headers}\r\n{body}"
            )
        }
        Reply::Trickle(body, pause) => {
            let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            packer.write_all(body.as_bytes())?;
            let packed = packer.finish()?;
            write!(
                stream,
                "HTTP/1.1 200 X\r\nConnection: close\r\nContent-Encoding: gzip\r\nContent-Length: {}\r\n\r\n",
                packed.len()
            )?;
            packed.chunks(packed.len().div_ceil(10)).try_for_each(|piece| {
                std::thread::sleep(pause);
                stream.write_all(piece)
            })
        }
        Reply::HangUp => Ok(()),
        Reply::Stall => reader.read_to_end(&mut Vec::new()).map(drop),
    }
}
