//! Text tags, whatever format they come from. Each is known by its name in FLAC.

use super::{Change, Metadata};
use crate::fields::text;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use std::collections::{BTreeMap, HashSet};

/// A row for each tag: its name in FLAC, ID3 and WAV's `INFO` (or `-`), then in other formats.
/// Any other tag keeps the name that it came with.
const NAMES: &str = "TITLE TIT2 INAM ©nam NAME|ARTIST TPE1 IART ©ART AUTH|ALBUM TALB IPRD ©alb|\
    DATE TDRC ICRD ©day TYER TDRL YEAR RECORDED_DATE|GENRE TCON IGNR ©gen gnre|\
    COMMENT COMM ICMT ©cmt ANNO COMMENTS DESCRIPTION|COPYRIGHT TCOP ICOP cprt (c)_|\
    TRACKNUMBER TRCK IPRT ITRK trkn TRACK TRACK_NUMBER|DISCNUMBER TPOS - disk DISC|\
    ALBUMARTIST TPE2 - aART ALBUM_ARTIST|COMPOSER TCOM - ©wrt IMUS|LYRICIST TEXT -|ISRC TSRC -|\
    CONDUCTOR TPE3 - ©con|REMIXER TPE4 -|PUBLISHER TPUB - ©pub|GROUPING TIT1 - ©grp GRP1|\
    SUBTITLE TIT3 -|DISCSUBTITLE TSST -|LYRICS USLT - ©lyr|INITIALKEY TKEY - KEY KEY_SIGNATURE|\
    MOOD TMOO -|LANGUAGE TLAN ILNG|MEDIA TMED IMED|COMPILATION TCMP - cpil|ORIGINALARTIST TOPE -|\
    ORIGINALDATE TDOR - TORY|ENCODEDBY TENC ITCH ©enc|DESCRIPTION - - desc|WORK - - ©wrk|\
    TITLESORT TSOT - sonm|ARTISTSORT TSOP - soar|ALBUMSORT TSOA - soal|\
    ALBUMARTISTSORT TSO2 - soaa|COMPOSERSORT TSOC - soco|BPM TBPM - tmpo TEMPO FBPM";
pub const ID3: usize = 1;
pub const INFO: usize = 2;
/// These are pictures, or tell how the input was stored, which says nothing of the output.
const LEFT_OUT: &str = "METADATA_BLOCK_PICTURE COVERART ENCODER TSSE ISFT ©too TLEN TSIZ TFLT \
    iTunSMPB iTunPGAP pgap ©swr Encoding_Params MAJOR_BRAND MINOR_VERSION COMPATIBLE_BRANDS \
    WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
/// How the names begin of tags that point at places in the audio, or count its samples.
const POSITIONS: &str =
    "CUESHEET CHAPTER0 LOOPSTART LOOPLENGTH LOOPEND SERATO TRAKTOR LENGTH TIME_REFERENCE";
/// FLAC's block of tags holds 16 MiB, with their names.
const MAX_BYTES: usize = 15 << 20;
const MAX_NAMES: usize = 4096;

fn lists(names: &str, name: &str) -> bool {
    let name = name.replace(' ', "_");
    name != "-" && names.split(' ').any(|known| known.eq_ignore_ascii_case(&name))
}

/// What FLAC would call a tag of this name, the likeliest first.
fn usual_names(name: &str) -> impl Iterator<Item = &'static str> {
    NAMES.split('|').filter(|row| lists(row, name)).filter_map(|row| row.split(' ').next())
}

/// A tag's name in [`ID3`] or [`INFO`], if it has one there.
pub fn name_in(format: usize, name: &str) -> Option<&'static str> {
    let row = NAMES.split('|').find(|row| row.split(' ').next() == Some(name))?;
    row.split(' ').nth(format).filter(|name| *name != "-")
}

fn guess_code_page(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    // A title is little to go by, so two of Shift JIS's usual letters in a row are a hint.
    let is_japanese = |three: &[u8]| matches!(three, [0x81..0xa0, 0x80..=0xff, 0x81..0xa0]);
    detector.guess(bytes.windows(3).any(is_japanese).then_some(b"jp"), Utf8Detection::Deny)
}

impl Metadata {
    /// Takes the tags from one place, where a name may repeat: a duet has two artists. A name that
    /// an earlier place gave is passed over. Values are UTF-8, or else in some old code page.
    pub fn add_tags(&mut self, mut tags: Vec<(String, Vec<u8>)>) {
        tags.retain(|(_, value)| !value.trim_ascii().is_empty());
        let old = tags.iter().map(|(_, value)| &value[..]).filter(|it| str::from_utf8(it).is_err());
        let code_page = guess_code_page(&Vec::from_iter(old).join(&b' '));
        let given: HashSet<String> = tags.iter().map(|(name, _)| name.to_uppercase()).collect();
        let mut found = BTreeMap::<_, Vec<_>>::new();
        for (name, bytes) in tags {
            let value = String::from_utf8(bytes).unwrap_or_else(|other| {
                let (bytes, page) = (other.into_bytes(), code_page.name());
                let value = code_page.decode(&bytes).0.into_owned();
                // Western text has few accents, so that guess is safe if they stand apart.
                if value != text(&bytes) || bytes.split(u8::is_ascii).any(|it| it.len() > 2) {
                    self.warn(format!("tags in an old code page were taken for {page}"));
                }
                self.old_spellings.insert(value.clone(), bytes);
                value
            });
            let is_tempo = usual_names(&name).eq(["BPM"]);
            let usual = usual_names(&name).find(|it| !given.contains(*it) && !is_tempo);
            let name = usual.unwrap_or(&name).to_uppercase();
            let number = || value.to_lowercase().replace("bpm", "").replace(',', ".");
            if let Some(Ok(tempo)) = is_tempo.then(|| number().trim().parse()) {
                self.add_tempo(tempo);
            } else if !lists(LEFT_OUT, &name) && !self.tags.contains_key(&name) {
                found.entry(name).or_default().push(value);
            }
        }
        found.values_mut().for_each(Vec::dedup);
        self.tags.extend(found);
    }

    /// Drops the tags that the change makes untrue, and those that the output cannot hold.
    pub(super) fn sift_tags(&mut self, change: &Change) {
        let rate = change.timing.steady_rate().map_or(f64::NAN, f64::abs);
        let keeps_key = 12.0 * (rate.log2() - rate.log2().round()).abs() < 0.5;
        let keeps_frames = change.timing.steady_speed() == Some(1.0) && change.point(0) == Some(0);
        self.drop_tags("the change makes untrue", |name, _| {
            let begins = |starts: &str| starts.split(' ').any(|start| name.starts_with(start));
            (!change.keeps_level && begins("REPLAYGAIN_ R128_ MP3GAIN_ ITUNNORM"))
                || (!(keeps_frames && rate == 1.0) && begins(POSITIONS))
                || (!keeps_key && usual_names(name).eq(["INITIALKEY"]))
                || (rate != 1.0 && usual_names(name).eq(["BPM"]))
        });
        let (mut names, mut bytes) = (0, 0);
        self.drop_tags("the output cannot hold", |name, values| {
            let is_ascii = name.bytes().all(|byte| matches!(byte, b' '..=b'<' | b'>'..=b'}'));
            let size: usize = values.iter().map(|value| 5 + name.len() + value.len()).sum();
            let fits = names < MAX_NAMES && bytes + size <= MAX_BYTES;
            (names, bytes) = (names + 1, bytes + if fits { size } else { 0 });
            !fits || (change.is_flac && (name.is_empty() || !is_ascii))
        });
    }

    fn drop_tags(&mut self, why: &str, mut is_lost: impl FnMut(&str, &[String]) -> bool) {
        let lost = self.tags.extract_if(.., |name, values| is_lost(name, values));
        let names = Vec::from_iter(lost.map(|(name, _)| name));
        if !names.is_empty() {
            self.warn(format!("tags that {why} were dropped: {:.400}", names.join(", ")));
        }
    }
}
