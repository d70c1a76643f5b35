//! What Maven and its registries need: usable coordinates, and the facts about a package's origin.

use serde::Serialize;

use super::docs;
use crate::backends::Request;
use crate::backends::clients::PACKAGE;
use crate::backends::clients::package::Package;
use crate::support::text::clip;

/// A file's name has at most 255 bytes, and Maven's are as long as
/// `ARTIFACT-VERSION-javadoc.jar.asc.sha512`.
const MAX_NAME_AND_VERSION: usize = 230;

/// The packages that Java 17 exports outside `java`. `javac` lets nothing add classes to them.
const JDK_PACKAGES: &str = "\
    com.sun.jarsigner com.sun.java.accessibility.util com.sun.jdi com.sun.jdi.connect \
    com.sun.jdi.connect.spi com.sun.jdi.event com.sun.jdi.request com.sun.management \
    com.sun.net.httpserver com.sun.net.httpserver.spi com.sun.nio.file com.sun.nio.sctp \
    com.sun.security.auth com.sun.security.auth.callback com.sun.security.auth.login \
    com.sun.security.auth.module com.sun.security.jgss com.sun.source.doctree com.sun.source.tree \
    com.sun.source.util com.sun.tools.attach com.sun.tools.attach.spi com.sun.tools.javac \
    com.sun.tools.jconsole javax.accessibility javax.annotation.processing javax.crypto \
    javax.crypto.interfaces javax.crypto.spec javax.imageio javax.imageio.event \
    javax.imageio.metadata javax.imageio.plugins.bmp javax.imageio.plugins.jpeg \
    javax.imageio.plugins.tiff javax.imageio.spi javax.imageio.stream javax.lang.model \
    javax.lang.model.element javax.lang.model.type javax.lang.model.util javax.management \
    javax.management.loading javax.management.modelmbean javax.management.monitor \
    javax.management.openmbean javax.management.relation javax.management.remote \
    javax.management.remote.rmi javax.management.timer javax.naming javax.naming.directory \
    javax.naming.event javax.naming.ldap javax.naming.ldap.spi javax.naming.spi javax.net \
    javax.net.ssl javax.print javax.print.attribute javax.print.attribute.standard \
    javax.print.event javax.rmi.ssl javax.script javax.security.auth javax.security.auth.callback \
    javax.security.auth.kerberos javax.security.auth.login javax.security.auth.spi \
    javax.security.auth.x500 javax.security.cert javax.security.sasl javax.smartcardio \
    javax.sound.midi javax.sound.midi.spi javax.sound.sampled javax.sound.sampled.spi javax.sql \
    javax.sql.rowset javax.sql.rowset.serial javax.sql.rowset.spi javax.swing javax.swing.border \
    javax.swing.colorchooser javax.swing.event javax.swing.filechooser javax.swing.plaf \
    javax.swing.plaf.basic javax.swing.plaf.metal javax.swing.plaf.multi javax.swing.plaf.nimbus \
    javax.swing.plaf.synth javax.swing.table javax.swing.text javax.swing.text.html \
    javax.swing.text.html.parser javax.swing.text.rtf javax.swing.tree javax.swing.undo \
    javax.tools javax.transaction.xa javax.xml javax.xml.catalog javax.xml.crypto \
    javax.xml.crypto.dom javax.xml.crypto.dsig javax.xml.crypto.dsig.dom \
    javax.xml.crypto.dsig.keyinfo javax.xml.crypto.dsig.spec javax.xml.datatype \
    javax.xml.namespace javax.xml.parsers javax.xml.stream javax.xml.stream.events \
    javax.xml.stream.util javax.xml.transform javax.xml.transform.dom javax.xml.transform.sax \
    javax.xml.transform.stax javax.xml.transform.stream javax.xml.validation javax.xml.xpath \
    jdk.dynalink jdk.dynalink.beans jdk.dynalink.linker jdk.dynalink.linker.support \
    jdk.dynalink.support jdk.javadoc.doclet jdk.jfr jdk.jfr.consumer jdk.jshell \
    jdk.jshell.execution jdk.jshell.spi jdk.jshell.tool jdk.management.jfr jdk.net jdk.nio \
    jdk.nio.mapmode jdk.security.jarsigner netscape.javascript org.ietf.jgss org.w3c.dom \
    org.w3c.dom.bootstrap org.w3c.dom.css org.w3c.dom.events org.w3c.dom.html org.w3c.dom.ls \
    org.w3c.dom.ranges org.w3c.dom.stylesheets org.w3c.dom.traversal org.w3c.dom.views \
    org.w3c.dom.xpath org.xml.sax org.xml.sax.ext org.xml.sax.helpers sun.misc sun.reflect";

/// The package, with a name and a version that Maven and `javac` can use.
pub(super) fn package(request: &Request<'_>) -> Result<Package, String> {
    let mut package = Package::unchecked(request)?;
    let Package { name, version, .. } = &mut package;
    check_version(version)?;
    let room = MAX_NAME_AND_VERSION - version.len();
    if request.options.given(&PACKAGE).is_none() {
        // A default name is ASCII, so it can be cut anywhere.
        name.truncate(room);
        name.truncate(name.trim_end_matches('-').len());
    }
    let is_part = |part: &str| is_word(part.trim_start_matches('_'), "-_");
    let problem = if !name.split('.').all(is_part) {
        "it must be letters, digits, `-` and `_`, in parts that `.` joins"
    } else if is_in_jdk(name) {
        "the JDK has a package of that name"
    } else if name.split('.').any(|part| part.len() > room) {
        "it is too long for the names of Maven's files"
    } else {
        return Ok(package);
    };
    Err(format!(
        "`{}` is not a Java package, because {problem}; write one such as `com.example.shop`",
        clip(name)
    ))
}

fn check_version(version: &str) -> Result<(), String> {
    let problem = if !is_word(version, ".+-_") {
        "it must be letters, digits, `.`, `+`, `-` and `_`, and start with a letter or a digit"
    } else if matches!(version, "LATEST" | "RELEASE") {
        "it stands for whichever version is newest"
    } else if version.len() > MAX_NAME_AND_VERSION - 20 {
        "it is too long for the name of a file"
    } else {
        return Ok(());
    };
    Err(format!(
        "Maven does not take the version `{}`, because {problem}; write one such as `1.2.0`",
        clip(version)
    ))
}

/// True for ASCII letters, digits and `punctuation`, starting with a letter or a digit.
fn is_word(text: &str, punctuation: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || punctuation.contains(c);
    text.starts_with(|c: char| c.is_ascii_alphanumeric()) && text.chars().all(is_allowed)
}

fn is_in_jdk(name: &str) -> bool {
    let root = name.replace('-', "").to_ascii_lowercase();
    JDK_PACKAGES.split(' ').any(|taken| taken == root)
}

/// Escapes text for an element of the POM.
pub(super) fn pom_text(text: &str) -> String {
    // XML does not allow the first two characters, even as references. Maven replaces `${name}`
    // and has no escape for it, so an invisible word joiner breaks it up.
    let text = text.replace(['\u{fffe}', '\u{ffff}'], " ");
    docs::escape(&text.replace("${", "$\u{2060}{")).replace("&#64;", "@")
}

/// The POM's facts about where the package comes from. All of them are escaped.
#[derive(Serialize)]
pub(super) struct Origin {
    licenses: Vec<String>,
    url: Option<String>,
    author: Option<String>,
    email: Option<String>,
}

impl Origin {
    pub(super) fn of(package: &Package) -> Self {
        let publishing = &package.publishing;
        let author = publishing.author.as_ref();
        let url = publishing.repository.as_ref();
        let licenses = publishing.license.iter().flat_map(|it| choices(it));
        Self {
            licenses: licenses.map(pom_text).collect(),
            url: url.map(|url| pom_text(&url.replace('{', "%7B").replace('}', "%7D"))),
            author: author.map(|it| pom_text(&it.name)),
            email: author.and_then(|it| it.email.as_deref()).map(pom_text),
        }
    }
}

/// The licences of an SPDX expression. Maven's list means that users may choose any one, so only
/// `OR` outside parentheses can become a list.
fn choices(expression: &str) -> Vec<&str> {
    match expression.contains('(') {
        true => vec![expression],
        false => expression.split(" OR ").collect(),
    }
}
