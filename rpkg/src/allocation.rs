//! Calls in which R may allocate. If it cannot, its error would jump over the Rust frames and leak all
//! that they own, so it is caught here and becomes a panic, which frees them.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::ptr::null_mut;

use extendr_api::prelude::*;
use extendr_ffi::{INTEGER, R_NilValue, REAL, Rf_allocVector, SEXP, SEXPTYPE, TYPEOF, VECTOR_ELT, XLENGTH};

/// An R value that is only passed along.
pub type Object = *mut c_void;

unsafe extern "C" {
    pub fn R_tryCatchError(
        body: extern "C" fn(*mut c_void) -> Object,
        body_data: *mut c_void,
        handler: extern "C" fn(Object, *mut c_void) -> Object,
        handler_data: *mut c_void,
    ) -> Object;
    fn DATAPTR_OR_NULL(vector: Object) -> *const c_void;
}

/// The payload of the panic that ends an operation when R cannot allocate.
pub struct NoRoom {
    pub bytes: usize,
}

/// What `body` makes of its `data`, which takes about so many `bytes`.
///
/// # Safety
/// This is R's thread, `data` is what `body` expects, and `body` owns nothing that has a destructor.
unsafe fn guarded(body: extern "C" fn(*mut c_void) -> Object, data: *mut c_void, bytes: usize) -> SEXP {
    extern "C" fn give_null(_: Object, _: *mut c_void) -> Object {
        // SAFETY: a constant of R's.
        unsafe { R_NilValue.cast() }
    }
    // SAFETY: the caller vouches for `body`, so the jump that R may make crosses no destructor.
    let made = unsafe { R_tryCatchError(body, data, give_null, null_mut()) };
    if made == give_null(made, data) {
        std::panic::resume_unwind(Box::new(NoRoom { bytes }));
    }
    made.cast()
}

/// A vector of this type and `length`, whose elements take so many `bytes` each and are not yet set.
pub fn allocate(kind: SEXPTYPE, length: usize, bytes: usize) -> Robj {
    extern "C" fn make(request: *mut c_void) -> Object {
        // SAFETY: the caller passes such a pair.
        unsafe {
            let (kind, length) = *request.cast::<(SEXPTYPE, usize)>();
            Rf_allocVector(kind, length as isize).cast()
        }
    }
    let mut request = (kind, length);
    // SAFETY: on R's thread, and the vector is protected before anything else is allocated.
    unsafe { Robj::from_sexp(guarded(make, (&raw mut request).cast(), length * bytes)) }
}

/// Makes the numbers of `vector` safe to point at. R may hold one such as `2:5` by its ends alone, and
/// allocates when it is first read. The other elements of its `owner` are then expanded too, since to
/// catch an error takes far longer than to read a short vector.
///
/// # Safety
/// `vector` is a live integer or double vector, and `owner` is that vector or a list that holds it.
#[inline(always)]
pub unsafe fn expand(vector: SEXP, owner: SEXP) {
    extern "C" fn read(object: Object) -> Object {
        // SAFETY: the object is alive, and is read as the type that R reports.
        unsafe {
            let value: SEXP = object.cast();
            match TYPEOF(value) {
                SEXPTYPE::INTSXP => _ = INTEGER(value),
                SEXPTYPE::REALSXP => _ = REAL(value),
                SEXPTYPE::VECSXP => (0..XLENGTH(value)).for_each(|index| {
                    let element = VECTOR_ELT(value, index);
                    if TYPEOF(element) != SEXPTYPE::VECSXP {
                        read(element.cast());
                    }
                }),
                _ => {}
            }
        }
        object
    }
    // SAFETY: the caller vouches for both, and asking for the pointer in this way never allocates.
    unsafe {
        if DATAPTR_OR_NULL(vector.cast()).is_null() {
            guarded(read, owner.cast(), size_of::<f64>() * XLENGTH(vector) as usize);
        }
    }
}

/// `value`, once its numbers are safe to point at; see [`expand`].
pub fn expanded(value: &Robj) -> &Robj {
    if value.is_integer() || value.is_real() {
        // SAFETY: `value` keeps the vector alive.
        unsafe { expand(value.get(), value.get()) };
    }
    value
}
