//! The names in exported code. Each is the user's own, unless that would clash.

use rustc_hash::FxHashSet;

use super::export::Language;
use crate::spelling::spelled_out;

/// What a name stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Function,
    Variable,
    /// A key of a dictionary, which can clash only with another.
    Key,
}

/// Avoided in every language, so that the three exports of a kernel read alike.
const EVERYWHERE: &str = "and as assert async auto await break case char class complex const continue \
    cos crate def default del do double dyn elif ellipe ellipk elliptic else enum except exp extern \
    False false finally float fn for from gen global goto if impl import in inline int is lambda let \
    log long loop main match mod move mut None nonlocal not np or out pass pub raise ref register \
    restrict return self Self short signed sin sizeof sqrt static struct super switch trait True true \
    try type typedef union unsafe unsigned use void volatile where while with yield \
    NAN INFINITY erf gamma hypot j0 j1 jn pow round tan y0 y1 yn";

/// The keywords of C23 and of GNU C, and macros that a compiler or a common header defines.
const C_WORDS: &str = "alignas alignof asm bool constexpr nullptr static_assert thread_local typeof \
    typeof_unqual DOMAIN EOF HUGE I MAXFLOAT NULL OVERFLOW PLOSS SING TLOSS UNDERFLOW X_TLOSS errno \
    i386 imaginary linux math_errhandling stderr stdin stdout sun unix";

/// How the families of macros in `math.h` start.
const C_MACRO_STARTS: [&str; 4] = ["FP_", "HUGE_VAL", "MATH_ERR", "SNAN"];
/// Its constants, which start with `M_`.
const C_CONSTANTS: &str = "E LOG2E LOG10E LN2 LN10 PI PI_2 PI_4 1_PI 2_PI 2_SQRTPI SQRT2 SQRT1_2";

/// The functions of `math.h` and `complex.h`, with the GNU ones. Each has a form for every type.
const C_MATHEMATICS: &str = "acos acosh acospi asin asinh asinpi atan atan2 atan2pi atanh atanpi \
    cabs cacos cacosh canonicalize carg casin casinh catan catanh cbrt ccos ccosh ceil cexp cimag clog \
    clog10 compoundn conj copysign cos cosh cospi cpow cproj creal csin csinh csqrt ctan ctanh drem erf \
    erfc exp exp10 exp10m1 exp2 exp2m1 expm1 fabs fdim finite floor fma fmax fmaximum fmaximum_mag \
    fmaximum_mag_num fmaximum_num fmaxmag fmin fminimum fminimum_mag fminimum_mag_num fminimum_num \
    fminmag fmod frexp fromfp fromfpx gamma getpayload hypot ilogb isinf isnan j0 j1 jn ldexp lgamma \
    llogb llrint llround log log10 log10p1 log1p log2 log2p1 logb logp1 lrint lround modf nan nearbyint \
    nextafter nextdown nexttoward nextup pow pow10 pown powr remainder remquo rint rootn round \
    roundeven rsqrt scalb scalbln scalbn setpayload setpayloadsig signbit significand sin sincos sinh \
    sinpi sqrt tan tanh tanpi tgamma totalorder totalordermag trunc ufromfp ufromfpx y0 y1 yn \
    fadd fdiv ffma fmul fsqrt fsub dadd ddiv dfma dmul dsqrt dsub";
const C_TYPE_SUFFIXES: [&str; 12] = [
    "", "f", "l", "f16", "f32", "f64", "f128", "f32x", "f64x", "d32", "d64", "d128",
];

/// The rest of the C library, and what compilers build in. A function of such a name would not
/// compile, or would take the library's place in the program.
const C_LIBRARY: &str = "abort abs aligned_alloc alloca asctime at_quick_exit atexit atof atoi atol \
    atoll bcmp bcopy bsearch btowc bzero calloc clearerr clock ctime difftime div double_t execl execle \
    execlp execv execve execvp exit fclose feclearexcept fegetenv fegetexceptflag fegetround \
    feholdexcept feof feraiseexcept ferror fesetenv fesetexceptflag fesetround fetestexcept \
    feupdateenv fflush ffs ffsl ffsll fgetc fgetpos fgets float_t fopen fork fpclassify fprintf fputc \
    fputs fread free freopen fscanf fseek fsetpos ftell fwrite gamma_r gammaf_r gammal_r getc getchar \
    getenv gets gettext gmtime imaxabs imaxdiv index isalnum isalpha isascii isblank iscanonical iscntrl \
    isdigit iseqsig isfinite isgraph isgreater isgreaterequal isless islessequal islessgreater islower \
    isnormal isprint ispunct issignaling isspace issubnormal isunordered isupper isxdigit iszero labs \
    ldiv lgamma_r lgammaf_r lgammal_r llabs lldiv localeconv localtime longjmp malloc mblen mbstowcs \
    mbtowc memchr memcmp memcpy memmove mempcpy memset mktime offsetof perror posix_memalign printf putc \
    putchar puts qsort quick_exit rand random realloc remove rename rewind rindex scanf setbuf setjmp \
    setlocale setvbuf signal signgam size_t snprintf sprintf srand sscanf stpcpy stpncpy strcasecmp \
    strcat strchr strcmp strcoll strcpy strcspn strdup strerror strfmon strftime strlen strncasecmp \
    strncat strncmp strncpy strndup strnlen strpbrk strrchr strspn strstr strtod strtof strtok strtol \
    strtold strtoll strtoul strtoull strxfrm system time timespec_get tmpfile tmpnam toascii tolower \
    toupper towlower towupper ungetc va_arg va_copy va_end va_list va_start vfprintf vfscanf vprintf \
    vscanf vsnprintf vsprintf vsscanf wchar_t wcstombs wctomb _exit";

/// Reserved words, and the prelude's variants, which an argument would be matched against.
const RUST_WORDS: &str = "abstract become box final macro override priv typeof unsized virtual \
    Err Ok Some";

fn lists(words: &str, name: &str) -> bool {
    words.split_whitespace().any(|word| word == name)
}

/// Whether C keeps the name for its implementation, however it ends.
fn is_c_territory(name: &str) -> bool {
    let rest = name.strip_prefix('_');
    rest.is_some_and(|rest| rest.starts_with(|c: char| c == '_' || c.is_ascii_uppercase()))
        || C_MACRO_STARTS.iter().any(|start| name.starts_with(start))
}

fn is_reserved(name: &str, role: Role, language: Language) -> bool {
    let in_any_type = |words: &str, name: &str| {
        let mut stems = C_TYPE_SUFFIXES
            .iter()
            .filter_map(|end| name.strip_suffix(end));
        stems.any(|stem| lists(words, stem))
    };
    let digits = name.strip_prefix('t').unwrap_or_default();
    let is_temporary = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let is_function = role == Role::Function;
    let in_language = match language {
        Language::C => {
            let constant = name.strip_prefix("M_");
            lists(C_WORDS, name)
                || constant.is_some_and(|constant| in_any_type(C_CONSTANTS, constant))
                || is_function && (in_any_type(C_MATHEMATICS, name) || lists(C_LIBRARY, name))
        }
        // The elliptic integrals call `range`.
        Language::Python => name == "__debug__" || is_function && name == "range",
        Language::Rust => lists(RUST_WORDS, name),
    };
    role != Role::Key && (is_temporary || lists(EVERYWHERE, name) || in_language)
}

/// A different identifier for each of the names. One that is reserved, or that an earlier name has
/// taken, gets as many `_` as it needs, but never takes the place of a name that is free.
pub(super) fn identifiers(names: &[String], role: Role, language: Language) -> Vec<String> {
    let plain = |name: &String| {
        let name = spelled_out(name).replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        match language {
            Language::C if is_c_territory(&name) => format!("own_{name}"),
            _ => name,
        }
    };
    let mut taken = FxHashSet::default();
    let mut take = |name: &str| !is_reserved(name, role, language) && taken.insert(name.to_owned());
    let mut names: Vec<String> = names.iter().map(plain).collect();
    let clashing: Vec<&mut String> = names.iter_mut().filter(|name| !take(name)).collect();
    for name in clashing {
        while !take(name) {
            name.push('_');
        }
    }
    names
}
