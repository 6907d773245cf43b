//! A small SVG writer. All text passes through `escape` here, so callers cannot forget it.

pub type Point = (f64, f64);

pub const INK: &str = "#1f2933";
pub const DELAY: &str = "#b8c0c8";
pub const FAINT: &str = "#d9dee3";

/// Colours that stay distinct under the common kinds of colour blindness, then darker ones.
const PALETTE: [&str; 10] = [
    "#0072b2", "#d55e00", "#009e73", "#b0578d", "#b97f00", "#3d8fc4", "#5b4a9e", "#7a7a1f",
    "#8c2d3f", "#00666b",
];

pub fn colour(index: usize) -> &'static str {
    PALETTE[index % PALETTE.len()]
}

pub fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(c)),
        // XML has no way to write these.
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => '\u{fffd}'.into(),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}

/// A generous guess at the width of text, since the font is the reader's.
pub fn text_width(text: &str, size: f64) -> f64 {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | '.' | ',' | ':' | ' ' | '-' => 0.4,
        'm' | 'w' | 'M' | 'W' | '…' | '\u{1100}'.. => 1.0,
        _ if c.is_uppercase() => 0.76,
        _ => 0.64,
    };
    size * text.chars().map(width).sum::<f64>()
}

/// No label is longer, however much room there is.
const MAX_CHARACTERS: usize = 80;

/// A name that fits in `room`. Names often differ only at their ends, so the middle goes.
pub fn shortened(name: &str, size: f64, room: f64) -> String {
    let letters: Vec<char> = name.chars().collect();
    if letters.len() <= MAX_CHARACTERS && text_width(name, size) <= room {
        return name.to_owned();
    }
    let keeping = |kept: usize| {
        String::from_iter(
            letters[..kept.div_ceil(2)]
                .iter()
                .chain(&['…'])
                .chain(&letters[letters.len() - kept / 2..]),
        )
    };
    (2..letters.len().min(MAX_CHARACTERS))
        .rev()
        .map(keeping)
        .find(|short| text_width(short, size) <= room)
        .unwrap_or_default()
}

/// The room that the widest name needs, up to `most`.
pub fn room_for(names: impl IntoIterator<Item = impl AsRef<str>>, size: f64, most: f64) -> f64 {
    names.into_iter().map(|name| text_width(name.as_ref(), size)).fold(0.0, f64::max).min(most)
}

pub struct Svg(String);

impl Svg {
    pub fn new(width: f64, height: f64, description: &str) -> Self {
        Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
             role=\"img\" aria-label=\"{}\" font-family=\"system-ui, sans-serif\" stroke-linecap=\"round\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
            escape(description)
        ))
    }

    /// An element with a tooltip, unless that is empty.
    fn element(&mut self, name: &str, attributes: String, tip: &str) {
        let end = if tip.is_empty() {
            "/>".to_owned()
        } else {
            format!("><title>{}</title></{name}>", escape(tip))
        };
        self.0 += &format!("<{name} {attributes}{end}\n");
    }

    /// Separate straight segments in one style.
    pub fn lines(
        &mut self,
        segments: impl IntoIterator<Item = [Point; 2]>,
        colour: &str,
        width: f64,
        tip: &str,
    ) {
        let segment = |[a, b]: [Point; 2]| format!("M{:.1} {:.1}L{:.1} {:.1}", a.0, a.1, b.0, b.1);
        let path: String = segments.into_iter().map(segment).collect();
        self.element(
            "path",
            format!("d=\"{path}\" stroke=\"{colour}\" stroke-width=\"{width:.1}\""),
            tip,
        );
    }

    pub fn rect(&mut self, (x, y): Point, (width, height): Point, colour: &str, tip: &str) {
        self.element("rect", format!("x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.2}\" height=\"{height:.1}\" fill=\"{colour}\""), tip);
    }

    pub fn dot(&mut self, (x, y): Point, radius: f64, colour: &str, tip: &str) {
        self.element(
            "circle",
            format!("cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{colour}\""),
            tip,
        );
    }

    /// Text centred vertically on the point. `anchor` is start, middle or end.
    pub fn text(&mut self, (x, y): Point, size: f64, anchor: &str, colour: &str, text: &str) {
        let y = y + 0.35 * size;

        self.0 += &format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size:.1}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{}</text>\n",
            escape(text)
        );
    }

    /// Text that runs upward from the point.
    pub fn upright_text(&mut self, (x, y): Point, size: f64, text: &str) {
        self.0 += &format!("<g transform=\"translate({x:.1} {y:.1}) rotate(-90)\">");
        self.text((0.0, 0.0), size, "start", INK, text);
        self.0 += "</g>\n";
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

/// From nearly white at 0 to dark blue at 1.
pub fn shade(share: f64) -> String {
    let channel = |light: f64, dark: f64| (light + (dark - light) * share.clamp(0.0, 1.0)) as u8;
    format!("#{:02x}{:02x}{:02x}", channel(236.0, 0.0), channel(243.0, 84.0), channel(250.0, 150.0))
}

/// Round values from 0 to `most`, about five of them.
pub fn ticks(most: f64) -> impl Iterator<Item = f64> {
    let power = 10f64.powf((most / 5.0).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|step| step * power)
        .find(|step| most / step <= 6.5)
        .unwrap_or(10.0 * power);
    (0..8)
        .map(move |index| f64::from(index) * step)
        .take_while(move |tick| *tick <= most * (1.0 + 1e-9))
}
